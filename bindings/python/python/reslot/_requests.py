"""A method for each request, shared by everything that takes requests."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, Generic, TypeVar, Unpack

from . import _native
from ._errors import from_code
from ._keywords import lists_keywords, one_by_position
from .types import (
    Adjustment,
    Booking,
    Busy,
    Id,
    ListedResource,
    Names,
    OneResource,
    Op,
    Request,
    Reschedule,
    Sending,
    Time,
    Window,
)

Sent = TypeVar("Sent")
Answer = TypeVar("Answer")


class Requests(Generic[Sent]):
    """The requests.

    On a database, each returns its `Receipt` once that is durable, or raises `Refused`. Any may
    have a retry `key`, `dry_run=True` to preview it, and `expect` to confirm what was previewed.
    """

    def _send(self, op: Op, fields: dict[str, Any]) -> Sent:
        raise NotImplementedError

    @lists_keywords
    def book(self, id: Id, window: Window | None = None, **terms: Unpack[Booking]) -> Sent:
        """Seat an appointment within `window`, or exactly at `start`, moving as few as possible.

        `resources=["r1", "r2"]` means either of the two, but `also=["r1", "r2"]` means both.
        """
        return self._send("book", {"id": id, "window": window, **terms})

    @lists_keywords
    def reschedule(self, id: Id, window: Window | None = None, **terms: Unpack[Reschedule]) -> Sent:
        """Change an appointment. If that is refused, it keeps its seat.

        `resources=["r1", "r2"]` means either of the two, but `also=["r1", "r2"]` means both.
        """
        return self._send("reschedule", {"id": id, "window": window, **terms})

    @lists_keywords
    def cancel(
        self,
        id: Id,
        *,
        from_: Time | None = None,
        revision: int | None = None,
        **more: Unpack[Sending],
    ) -> Sent:
        """Remove an appointment; or of a series, those that have not begun or start `from_`.

        With `revision`, it is refused as "stale" unless the appointment still has that revision.
        """
        return self._send("cancel", {"id": id, "from_": from_, "revision": revision, **more})

    @lists_keywords
    def confirm(self, id: Id, **more: Unpack[Sending]) -> Sent:
        """Make a hold an ordinary appointment. After it has lapsed, its id is unknown."""
        return self._send("confirm", {"id": id, **more})

    @lists_keywords
    def pin(self, id: Id, **more: Unpack[Sending]) -> Sent:
        """Keep an appointment from being moved automatically."""
        return self._send("pin", {"id": id, **more})

    @lists_keywords
    def unpin(self, id: Id, **more: Unpack[Sending]) -> Sent:
        """Let a pinned appointment be moved again."""
        return self._send("unpin", {"id": id, **more})

    @lists_keywords
    def close_resources(
        self,
        resources: Names | None = None,
        window: Window | None = None,
        *,
        name: str | None = None,
        **more: Unpack[OneResource],
    ) -> Sent:
        """Take resources, by default all, out of service. Those who cannot be re-seated wait."""
        return self._send("close", {"resources": resources, "window": window, "name": name, **more})

    @lists_keywords
    def reopen(
        self,
        resources: Names | None = None,
        window: Window | None = None,
        *,
        name: str | None = None,
        **more: Unpack[OneResource],
    ) -> Sent:
        """Lift the closures in `window`, or only those called `name`."""
        fields = {"resources": resources, "window": window, "name": name, **more}
        return self._send("reopen", fields)

    @lists_keywords
    def open_resources(
        self,
        resources: Names | None = None,
        window: Window | None = None,
        **more: Unpack[OneResource],
    ) -> Sent:
        """Open resources, by default all, outside their usual hours. Closures still win."""
        return self._send("open", {"resources": resources, "window": window, **more})

    @lists_keywords
    def busy(
        self,
        name: str,
        window: Window,
        *,
        windows: Iterable[Window] | None = None,
        ics: str | None = None,
        resources: Names | None = None,
        **more: Unpack[Busy],
    ) -> Sent:
        """Replace the closures called `name` in `window`.

        They become `windows`, and the busy times in `ics`, the text of an iCalendar file.
        """
        fields = {"name": name, "window": window, "windows": windows, "ics": ics}
        return self._send("busy", {**fields, "resources": resources, **more})

    @lists_keywords
    def advance(self, to: Time | timedelta, **more: Unpack[Sending]) -> Sent:
        """Say that the present has got to `to`, where the database does not follow the clock.

        A `timedelta` counts from `now()`, which is always the start of a slot. Two callers who
        advance at once may count from the same present. A `timedelta` cannot be used with a `key`,
        in a batch or in a transaction.
        """
        return self._send("advance", {"to": to, **more})

    @lists_keywords
    def rewind(self, to: Time | None = None, **more: Unpack[Sending]) -> Sent:
        """Take the present back to `to`, or to the system's clock. It moves nobody."""
        return self._send("rewind", {"to": to, **more})

    @lists_keywords
    def purge(self, to: Time, **more: Unpack[Sending]) -> Sent:
        """Forget the appointments and closures that were over by `to`."""
        return self._send("purge", {"to": to, **more})

    @lists_keywords
    def add_resource(self, resource: str | None = None, **more: Unpack[ListedResource]) -> Sent:
        """Add a resource, or bring a retired one back."""
        return self._send("add-resource", {"resource": resource, **more})

    @lists_keywords
    def retire_resource(self, resource: str | None = None, **more: Unpack[ListedResource]) -> Sent:
        """Close a resource for good."""
        return self._send("retire-resource", {"resource": resource, **more})

    @one_by_position
    @lists_keywords
    def set_hours(
        self, hours: str | None, *, resources: Names | None = None, **more: Unpack[OneResource]
    ) -> Sent:
        """Set the opening hours of the database, or of some resources. `None` takes them away."""
        return self._send("set-hours", {"hours": hours, "resources": resources, **more})

    @lists_keywords
    def set_holidays(
        self,
        dates: Iterable[date | str] | None = None,
        *,
        country: str | None = None,
        **more: Unpack[Sending],
    ) -> Sent:
        """Say which days `PH` stands for in opening hours: these, or those of a country."""
        return self._send("set-holidays", {"dates": dates, "country": country, **more})

    @lists_keywords
    def set_capacity(
        self,
        resources: Names | None = None,
        capacity: int | None = None,
        **more: Unpack[OneResource],
    ) -> Sent:
        """Give resources, by default all, so many places at once."""
        return self._send("set-capacity", {"resources": resources, "capacity": capacity, **more})

    @lists_keywords
    def set_group(self, group: str, resources: Names | None, **more: Unpack[Sending]) -> Sent:
        """Name a set of resources. `None` dissolves a group that nothing names."""
        return self._send("set-group", {"group": group, "resources": resources, **more})

    @lists_keywords
    def adjust(self, **settings: Unpack[Adjustment]) -> Sent:
        """Change the settings that are given."""
        return self._send("adjust", {**settings})


class Gathering(Requests[None], Generic[Answer]):
    """Gathers the requests of a `with` block. Each is checked at once, and sent as it ends."""

    #: One for each request, once the block has ended.
    answers: list[Answer]

    def __init__(self, handle: _native.Handle) -> None:
        self._handle = handle
        self._gathered: list[Any] | None = None

    def submit(self, request: Request) -> None:
        """Add any request in its JSON form."""
        self._requests().append(self._handle.parse(request))

    def _send(self, op: Op, fields: dict[str, Any]) -> None:
        self._requests().append(self._handle.request(op, fields))

    def _requests(self) -> list[Any]:
        if self._gathered is None:
            raise from_code("closed", "requests can be added only inside the `with` block")
        return self._gathered

    def _begin(self) -> None:
        if self._gathered is not None:
            raise from_code("invalid", "this `with` block has begun already")
        self._gathered = []

    def _end(self) -> list[Any]:
        requests, self._gathered = self._requests(), None
        return requests
