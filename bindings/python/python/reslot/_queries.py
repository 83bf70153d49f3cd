"""The queries, which a handle and a view of one moment have in common."""

from __future__ import annotations

import builtins
from typing import Any, NoReturn, Self, Unpack

from . import _native
from ._errors import from_code
from ._keywords import lists_keywords, one_by_position
from ._native import Appointment, Closure, Group, Opening, Settings, Stats
from ._timed import LengthT, Timed, TimeT
from .types import Id, Search, Window


class Queries(Timed[TimeT, LengthT]):
    """The questions that can be asked about a schedule."""

    _queries: _native.Queries

    def get(self, id: Id) -> Appointment[TimeT, LengthT] | None:
        """The appointment with this id, seated or waiting."""
        return self._queries.get(id)

    @one_by_position
    def list(
        self,
        window: Window | None = None,
        *,
        resource: str | None = None,
        client: Id | None = None,
        series: Id | None = None,
        waiting: bool = False,
    ) -> builtins.list[Appointment[TimeT, LengthT]]:
        """The seated appointments that overlap `window`, by start; or else those who wait."""
        fields = {"window": window, "resource": resource, "client": client, "series": series}
        return self._queries.list({**fields, "waiting": waiting})

    def waiting(self, *, client: Id | None = None) -> builtins.list[Appointment[TimeT, LengthT]]:
        """The waiting list, first come first."""
        return self.list(client=client, waiting=True)

    @lists_keywords
    def free(
        self, window: Window | None = None, **search: Unpack[Search]
    ) -> builtins.list[Opening[TimeT]]:
        """The starts in `window` that could be booked now, in order.

        `resources=["r1", "r2"]` means either of the two, but `also=["r1", "r2"]` means both.
        """
        return self._queries.free({"window": window, **search})

    def closures(self, window: Window | None = None) -> builtins.list[Closure[TimeT]]:
        """Who is closed when."""
        return self._queries.closures({"window": window})

    def open_windows(self, resource: str, window: Window) -> builtins.list[tuple[TimeT, TimeT]]:
        """The stretches of `window` in which a resource is open, taken or not."""
        return self._queries.open_windows({"resource": resource, "window": window})

    def groups(self) -> builtins.list[Group]:
        """The named sets of resources."""
        return self._queries.groups()

    def now(self) -> TimeT:
        """The first time that can still be booked."""
        now: TimeT = self._queries.now()
        return now

    def settings(self) -> Settings[LengthT]:
        """The stored settings, with the resources that are in service."""
        return self._queries.settings()

    def stats(self) -> Stats[TimeT, LengthT]:
        """The schedule in figures. This looks at every appointment."""
        return self._queries.stats()

    def plan(self, *, allowances: bool = False) -> builtins.list[dict[str, Any]] | None:
        """The paper's reservations or allowances as JSON, if the policy is "reservations"."""
        return self._queries.plan({"allowances": allowances})


class View(Queries[TimeT, LengthT]):
    """The schedule as it was at one moment, from `Database.read`.

    Later commits do not change its answers, and do not wait for it. It keeps the old version of
    whatever they change in memory, so use it in a `with` block. Threads may share it.
    """

    __module__ = "reslot"

    def __init__(self, view: _native.View) -> None:
        self._view = view
        self._queries = view.queries()

    @property
    def seq(self) -> int:
        """The number of the last request that it includes. Follow the feed `after` this."""
        return self._view.seq

    @property
    def closed(self) -> bool:
        """Whether it can no longer be used."""
        return self._view.closed

    def close(self) -> None:
        """Free its memory. Queries then raise `ClosedError`, but earlier results stay usable."""
        self._view.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<{'closed ' if self.closed else ''}reslot.View at seq {self.seq}>"

    def __reduce__(self) -> NoReturn:
        raise from_code("bad-argument", "a view cannot be pickled: pickle its results instead")
