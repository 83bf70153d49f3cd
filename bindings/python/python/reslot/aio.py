"""The same calls for asyncio. Each runs on another thread, so none blocks the event loop.

Cancelling a call ends its wait for the feed or for the turn to write. A request that is already
being committed still is, so give it a `key` if it may be sent again.
"""

from __future__ import annotations

import asyncio
import builtins
import concurrent.futures
import contextlib
import functools
import math
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Generator, Iterable
from typing import Any, Concatenate, ParamSpec, Self, TypeAlias, TypeVar, Unpack, overload

from . import _database, _native
from ._database import IN_A_BLOCK, PAGE, Connected, creating
from ._errors import ClosedError, Refused
from ._keywords import lists_keywords
from ._native import Receipt, Salvage
from ._queries import View
from ._requests import Answer, Gathering
from ._timed import LengthT, Timed, TimeT
from .types import Creation, Location, Op, Options, Request, Setup, Timeout

__all__ = [
    "Batch",
    "Connecting",
    "Database",
    "Reading",
    "create",
    "in_memory",
    "open",
    "open_or_create",
    "salvage",
]

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Call: TypeAlias = Coroutine[Any, Any, _T]


class _OwnThread(concurrent.futures.Executor):
    """Gives each call a new thread, so that long waits do not use up the event loop's few."""

    def submit(
        self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs
    ) -> concurrent.futures.Future[_T]:
        future: concurrent.futures.Future[_T] = concurrent.futures.Future()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except BaseException as error:
                    future.set_exception(error)

        threading.Thread(target=run, name="reslot", daemon=True).start()
        return future


async def _in_thread(
    work: Callable[[_native.Stop], _T], executor: concurrent.futures.Executor | None = None
) -> _T:
    """Run `work` on a thread, and end its waits as soon as nobody awaits it any more."""
    stop = _native.Stop()
    try:
        return await asyncio.get_running_loop().run_in_executor(executor, work, stop)
    finally:
        stop.set()


def _awaitable(
    method: Callable[Concatenate[_database.Database[TimeT, LengthT], _P], _T],
) -> Callable[Concatenate[Database[TimeT, LengthT], _P], _Call[_T]]:
    """The coroutine that does what a method of the blocking handle does."""

    async def call(self: Database, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        return await self._run(lambda database: method(database, *args, **kwargs))

    functools.update_wrapper(call, method)
    return call


class Batch(Gathering[Answer]):
    """The `async with` block of a batch or a transaction. Its requests are not awaited."""

    def __init__(
        self, handle: _native.Handle, send: Callable[[list[Request]], Awaitable[list[Answer]]]
    ) -> None:
        super().__init__(handle)
        self._send_all = send

    async def __aenter__(self) -> Self:
        self._begin()
        return self

    async def __aexit__(self, kind: type[BaseException] | None, *_: object) -> None:
        requests = self._end()
        if kind is None:
            self.answers = await self._send_all(requests)


class _Entering(Coroutine[Any, Any, _T]):
    """A call that can be awaited, or else begin an `async with` block."""

    def __init__(self, call: _Call[_T]) -> None:
        self._call = call

    def __await__(self) -> Generator[Any, None, _T]:
        return self._call.__await__()

    def send(self, value: Any, /) -> Any:
        return self._call.send(value)

    def throw(self, *error: Any) -> Any:
        return self._call.throw(*error)

    def close(self) -> None:
        self._call.close()

    async def __aenter__(self) -> _T:
        self._entered = await self._call
        return self._entered


class Reading(_Entering[View[TimeT, LengthT]], Timed[TimeT, LengthT]):
    """A view that is about to be taken, by `await` or by `async with`."""

    async def __aexit__(self, *_: object) -> None:
        await asyncio.to_thread(self._entered.close)


class Database(Connected[_Call[Receipt[TimeT]]], Timed[TimeT, LengthT]):
    """An open database. Its calls are those of `reslot.Database`, to be awaited."""

    async def _run(
        self,
        work: Callable[[_database.Database], _T],
        executor: concurrent.futures.Executor | None = None,
    ) -> _T:
        handle = self._handle
        return await _in_thread(
            lambda stop: work(_database.Database(handle.stopped_by(stop))), executor
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _send(self, op: Op, fields: dict[str, Any]) -> _Call[Receipt[TimeT]]:
        return self._run(lambda database: database._send(op, fields))

    async def close(self) -> None:
        """As `reslot.Database.close`."""
        # The waits that this ends may be taking up all of the event loop's threads.
        await self._run(_database.Database.close, _OwnThread())

    def read(self) -> Reading[TimeT, LengthT]:
        """As `reslot.Database.read`, with `await` or `async with`.

        The view's queries work in memory, and are not awaited. Give one that takes long, such as
        `free` with `max_moves`, to `asyncio.to_thread`.
        """
        return Reading(self._run(_database.Database.read))

    submit = _awaitable(_database.Database[TimeT, LengthT].submit)
    preview = _awaitable(_database.Database[TimeT, LengthT].preview)
    get = _awaitable(_database.Database[TimeT, LengthT].get)
    list = _awaitable(_database.Database[TimeT, LengthT].list)
    waiting = _awaitable(_database.Database[TimeT, LengthT].waiting)
    free = _awaitable(_database.Database[TimeT, LengthT].free)
    closures = _awaitable(_database.Database[TimeT, LengthT].closures)
    open_windows = _awaitable(_database.Database[TimeT, LengthT].open_windows)
    groups = _awaitable(_database.Database.groups)
    now = _awaitable(_database.Database[TimeT, LengthT].now)
    settings = _awaitable(_database.Database[TimeT, LengthT].settings)
    stats = _awaitable(_database.Database[TimeT, LengthT].stats)
    plan = _awaitable(_database.Database.plan)
    export = _awaitable(_database.Database.export)
    seq = _awaitable(_database.Database.seq)
    last_expired = _awaitable(_database.Database.last_expired)
    backup = _awaitable(_database.Database.backup)
    snapshot = _awaitable(_database.Database.snapshot)
    snapshot_failure = _awaitable(_database.Database.snapshot_failure)
    compact = _awaitable(_database.Database.compact)
    check = _awaitable(_database.Database.check)

    @overload
    def batch(self, *, dry_run: bool = False) -> Batch[Receipt[TimeT] | Refused[TimeT]]: ...
    @overload
    def batch(
        self, requests: Iterable[Request], *, dry_run: bool = False
    ) -> _Call[builtins.list[Receipt[TimeT] | Refused[TimeT]]]: ...
    def batch(
        self, requests: Iterable[Request] = IN_A_BLOCK, *, dry_run: bool = False
    ) -> (
        _Call[builtins.list[Receipt[TimeT] | Refused[TimeT]]]
        | Batch[Receipt[TimeT] | Refused[TimeT]]
    ):
        """As `reslot.Database.batch`, with `await` or `async with`."""
        if requests is IN_A_BLOCK:
            return Batch(self._handle, lambda gathered: self.batch(gathered, dry_run=dry_run))
        return self._run(lambda database: database.batch(requests, dry_run=dry_run))

    @overload
    def transaction(self, *, dry_run: bool = False) -> Batch[Receipt[TimeT]]: ...
    @overload
    def transaction(
        self, requests: Iterable[Request], *, dry_run: bool = False
    ) -> _Call[builtins.list[Receipt[TimeT]]]: ...
    def transaction(
        self, requests: Iterable[Request] = IN_A_BLOCK, *, dry_run: bool = False
    ) -> _Call[builtins.list[Receipt[TimeT]]] | Batch[Receipt[TimeT]]:
        """As `reslot.Database.transaction`, with `await` or `async with`."""
        if requests is IN_A_BLOCK:
            return Batch(self._handle, lambda gathered: self.transaction(gathered, dry_run=dry_run))
        return self._run(lambda database: database.transaction(requests, dry_run=dry_run))

    async def changes(
        self,
        after: int | None = None,
        *,
        limit: int | None = None,
        timeout: Timeout = 0,
        requests: bool = False,
    ) -> builtins.list[Receipt[TimeT]]:
        """As `reslot.Database.changes`."""
        return await self._run(
            lambda database: database.changes(
                after, limit=limit, timeout=timeout, requests=requests
            ),
            _OwnThread() if timeout else None,
        )

    async def follow(
        self, after: int | None = None, *, timeout: Timeout | None = None, requests: bool = False
    ) -> AsyncIterator[Receipt[TimeT]]:
        """As `reslot.Database.follow`, for `async for`."""
        wait = math.inf if timeout is None else timeout
        # Closing ends the feed quietly, but a handle that is closed already is a mistake.
        await self.seq()
        with contextlib.suppress(ClosedError):
            while page := await self.changes(after, limit=PAGE, timeout=wait, requests=requests):
                for receipt in page:
                    yield receipt
                after = page[-1].seq


class Connecting(_Entering[Database]):
    """A database that is about to be opened, by `await` or by `async with`."""

    def __init__(self, work: Callable[[_native.Stop], _native.Handle]) -> None:
        async def connect() -> Database:
            return Database(await _in_thread(work))

        super().__init__(connect())

    async def __aexit__(self, *_: object) -> None:
        await self._entered.close()


@lists_keywords
def open(location: Location, **options: Unpack[Options]) -> Connecting:
    """As `reslot.open`."""
    return Connecting(functools.partial(_native.Handle.open, "open", location, {**options}))


@lists_keywords
def create(
    location: Location, resources: Iterable[str] | int, **settings: Unpack[Creation]
) -> Connecting:
    """As `reslot.create`."""
    fields = creating(resources, settings)
    return Connecting(functools.partial(_native.Handle.open, "create", location, fields))


@lists_keywords
def open_or_create(
    location: Location, resources: Iterable[str] | int, **settings: Unpack[Creation]
) -> Connecting:
    """As `reslot.open_or_create`."""
    fields = creating(resources, settings)
    return Connecting(functools.partial(_native.Handle.open, "open_or_create", location, fields))


@lists_keywords
def in_memory(resources: Iterable[str] | int, **settings: Unpack[Setup]) -> Connecting:
    """As `reslot.in_memory`."""
    return Connecting(lambda _: _native.Handle.in_memory(creating(resources, settings)))


async def salvage(damaged: Location, destination: Location) -> Salvage:
    """As `reslot.salvage`."""
    return await asyncio.to_thread(_native.salvage, damaged, destination)
