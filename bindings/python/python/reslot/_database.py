"""The handle on a database, and the ways to get one."""

from __future__ import annotations

import builtins
import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from datetime import tzinfo
from typing import Any, Literal, NoReturn, Self, Unpack, overload

from . import _native
from ._errors import ClosedError, Error, Refused, from_code
from ._keywords import lists_keywords
from ._native import Check, Receipt
from ._queries import Queries, View
from ._requests import Answer, Gathering, Requests, Sent
from ._timed import LengthT, TimeT
from .types import (
    Creation,
    Id,
    Location,
    Op,
    Options,
    Request,
    Setup,
    Timeout,
    Window,
)

#: How many receipts a follower of the feed has in memory at a time.
PAGE = 1000

#: Stands for `requests` that were left out. `None` is a mistake, which must not pass for that.
IN_A_BLOCK: Any = object()


class Batch(Gathering[Answer]):
    """The `with` block of a batch or a transaction. If it raises, nothing is sent."""

    def __init__(
        self, handle: _native.Handle, send: Callable[[list[Request]], list[Answer]]
    ) -> None:
        super().__init__(handle)
        self._send_all = send

    def __enter__(self) -> Self:
        self._begin()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        requests = self._end()
        if kind is None:
            self.answers = self._send_all(requests)


class Connected(Requests[Sent]):
    """What a handle can tell without asking the database."""

    def __init__(self, handle: _native.Handle) -> None:
        self._handle = handle

    @property
    def location(self) -> str:
        """The directory, or the URL without its password."""
        return self._handle.location

    @property
    def id(self) -> str:
        """The identity that the database got when it was created."""
        return self._handle.id

    @property
    def zone(self) -> tzinfo | None:
        """The time zone, if the database has a calendar."""
        return self._handle.zone

    @property
    def closed(self) -> bool:
        """Whether the handle has been closed."""
        return self._handle.closed

    def __repr__(self) -> str:
        kind = f"{type(self).__module__.removesuffix('._database')}.{type(self).__name__}"
        return f"<{'closed ' if self.closed else ''}{kind} {self.location!r}>"

    def __reduce__(self) -> NoReturn:
        raise from_code("bad-argument", "a handle cannot be pickled: open its location instead")


class Database(Connected[Receipt[TimeT]], Queries[TimeT, LengthT]):
    """An open database. Threads may share it, and after `fork` it opens itself again.

    Annotate it as `Database[datetime, timedelta]` if it has a calendar, and else as
    `Database[int, int]`. A type checker then knows the times and the lengths in all results.
    """

    def __init__(self, handle: _native.Handle) -> None:
        super().__init__(handle)
        self._queries = handle.queries()

    def close(self) -> None:
        """End the handle, and every wait on it. `close_resources` is the request to close."""
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, op: Op, fields: dict[str, Any]) -> Receipt[TimeT]:
        return self._handle.send(op, fields, fields.pop("dry_run", False))

    def submit(self, request: Request, *, dry_run: bool = False) -> Receipt[TimeT]:
        """Carry out any request in its JSON form, such as `{"op": "cancel", "id": "alice"}`."""
        return self._handle.submit(request, dry_run)

    def preview(self, request: Request) -> Receipt[TimeT]:
        """Answer a request in its JSON form, and commit nothing."""
        return self._handle.submit(request, True)

    @overload
    def batch(self, *, dry_run: bool = False) -> Batch[Receipt[TimeT] | Refused[TimeT]]: ...
    @overload
    def batch(
        self, requests: Iterable[Request], *, dry_run: bool = False
    ) -> builtins.list[Receipt[TimeT] | Refused[TimeT]]: ...
    def batch(
        self, requests: Iterable[Request] = IN_A_BLOCK, *, dry_run: bool = False
    ) -> builtins.list[Receipt[TimeT] | Refused[TimeT]] | Batch[Receipt[TimeT] | Refused[TimeT]]:
        """Carry out requests in order, each on its own merits, with one sync for them all.

        Refusals are among the answers, and are not raised. Without `requests`, this gives a `with`
        block that gathers them.
        """
        if requests is IN_A_BLOCK:
            return Batch(self._handle, lambda gathered: self.batch(gathered, dry_run=dry_run))
        return self._handle.batch(requests, dry_run)

    @overload
    def transaction(self, *, dry_run: bool = False) -> Batch[Receipt[TimeT]]: ...
    @overload
    def transaction(
        self, requests: Iterable[Request], *, dry_run: bool = False
    ) -> builtins.list[Receipt[TimeT]]: ...
    def transaction(
        self, requests: Iterable[Request] = IN_A_BLOCK, *, dry_run: bool = False
    ) -> builtins.list[Receipt[TimeT]] | Batch[Receipt[TimeT]]:
        """Carry out all of the requests, or else raise `Refused` with the `index` of one.

        Without `requests`, this gives a `with` block that gathers them.
        """
        if requests is IN_A_BLOCK:
            return Batch(self._handle, lambda gathered: self.transaction(gathered, dry_run=dry_run))
        return self._handle.transaction(requests, dry_run)

    def read(self) -> View[TimeT, LengthT]:
        """A view of this moment, for several queries whose answers must agree with each other.

        Each query on the handle itself sees the latest commit, so an appointment that moves between
        two of them can be counted twice or missed. Write `with db.read() as view:`.
        """
        return View(self._handle.read())

    def export(
        self,
        format: Literal["csv", "ics", "html"] = "csv",
        *,
        window: Window | None = None,
        resource: str | None = None,
        client: Id | None = None,
        id: Id | None = None,
        title: str | None = None,
    ) -> str:
        """The schedule, or a part of it, as a document."""
        fields = {"window": window, "resource": resource, "client": client, "id": id}
        return self._handle.export({**fields, "format": format, "title": title})

    def seq(self) -> int:
        """The number of the last committed request."""
        return self._handle.seq()

    def last_expired(self) -> int:
        """The number after which the feed is complete."""
        return self._handle.last_expired()

    def changes(
        self,
        after: int | None = None,
        *,
        limit: int | None = None,
        timeout: Timeout = 0,
        requests: bool = False,
    ) -> builtins.list[Receipt[TimeT]]:
        """The receipts with numbers after `after`, in order; by default, all that are kept.

        If there are none yet, it waits for up to `timeout`. With `requests`, each receipt has the
        `request` that it answers.
        """
        fields = {"after": after, "limit": limit, "timeout": timeout, "requests": requests}
        return self._handle.changes(fields)

    def follow(
        self, after: int | None = None, *, timeout: Timeout | None = None, requests: bool = False
    ) -> Iterator[Receipt[TimeT]]:
        """Like `changes`, but go on with each receipt as it is committed, by any process.

        It ends when the handle is closed, or when none has come for `timeout`.
        """
        wait = math.inf if timeout is None else timeout
        # A mistake should raise here, and not at the first receipt.
        self.changes(after, limit=0, timeout=wait, requests=requests)

        def receipts(after: int | None) -> Iterator[Receipt[TimeT]]:
            with contextlib.suppress(ClosedError):
                while page := self.changes(after, limit=PAGE, timeout=wait, requests=requests):
                    yield from page
                    after = page[-1].seq

        return receipts(after)

    def backup(self, destination: Location) -> int:
        """Copy the database to a new one while commits go on. Returns the `seq` of the copy."""
        return self._handle.backup(destination)

    def snapshot(self) -> int:
        """Write a snapshot and prune the log, which also happens by itself. Returns its `seq`."""
        return self._handle.snapshot()

    def snapshot_failure(self) -> Error | None:
        """Why this handle's last snapshot was not written, if it was not.

        Snapshots are written in the background, so no request reports their failure. Nothing that
        was answered is at risk, but the log grows until one succeeds. Call this in a health check.
        """
        return self._handle.snapshot_failure()

    def compact(self) -> int:
        """Erase what is neither current nor in a retained receipt. Returns the last `seq`."""
        return self._handle.compact()

    def check(self) -> Check:
        """Verify the schedule and every checksum, or else raise `DamagedError`."""
        return self._handle.check()


def creating(resources: Iterable[str] | int, settings: Setup) -> dict[str, Any]:
    """The arguments for a new database, with its zone by name."""
    fields: dict[str, Any] = {"resources": resources, **settings}
    if isinstance(zone := fields.get("zone"), tzinfo):
        fields["zone"] = str(zone)
    return fields


@lists_keywords
def open(location: Location, **options: Unpack[Options]) -> Database:
    """Open the database in a directory or at a `postgres://` URL."""
    return Database(_native.Handle.open("open", location, {**options}, None))


@lists_keywords
def create(
    location: Location, resources: Iterable[str] | int, **settings: Unpack[Creation]
) -> Database:
    """Create a database and open it. `resources` are their names, or how many there are."""
    fields = creating(resources, settings)
    return Database(_native.Handle.open("create", location, fields, None))


@lists_keywords
def open_or_create(
    location: Location, resources: Iterable[str] | int, **settings: Unpack[Creation]
) -> Database:
    """Open the database, or create it if there is none.

    A database that exists keeps its own settings, groups and capacities. With
    `strict_settings=True` it is an `InvalidError` if its zone, slot, clock, policy or trim is not
    the one that is given.
    """
    fields = creating(resources, settings)
    return Database(_native.Handle.open("open_or_create", location, fields, None))


@lists_keywords
def in_memory(resources: Iterable[str] | int, **settings: Unpack[Setup]) -> Database:
    """A database that is gone when it is closed, as for tests."""
    return Database(_native.Handle.in_memory(creating(resources, settings)))
