"""The types of arguments and attributes, for annotations.

Each `TypedDict` lists the keyword arguments of some calls. `None` is the same as leaving one out,
except where its comment says otherwise.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict
from uuid import UUID

#: The id of an appointment, a series or a client, or a retry key. It is stored as `str(id)`, and
#: comes back as that text. So 7 and "7" are the same id.
Id: TypeAlias = str | int | UUID
#: A time. A datetime without a zone, and text without an offset, are in the database's zone.
#: Without a calendar it is the number of a slot.
Time: TypeAlias = datetime | date | str | int
#: An amount of time, such as `timedelta(minutes=30)` or "30m"; without a calendar, of slots.
Length: TypeAlias = timedelta | str | int
#: A pair of times, the second of them excluded unless it is a date; one day; or a range of slots.
#: In a query, `None` leaves an end open.
Window: TypeAlias = Sequence[Time | None] | date | str
#: One name, or several. For resources, "*" is all.
Names: TypeAlias = str | Iterable[str]
#: Seconds, or a timedelta.
Timeout: TypeAlias = float | timedelta
#: A directory, or a `postgres://` URL.
Location: TypeAlias = str | PathLike[str]
#: A request in its JSON form. Its values may also be datetimes and timedeltas.
Request: TypeAlias = Mapping[str, Any]

# stubtest rejects an alias for one Literal with several values.
# ruff: noqa: PYI030
Op: TypeAlias = (
    Literal["book"]
    | Literal["reschedule"]
    | Literal["cancel"]
    | Literal["confirm"]
    | Literal["pin"]
    | Literal["unpin"]
    | Literal["close"]
    | Literal["reopen"]
    | Literal["open"]
    | Literal["busy"]
    | Literal["advance"]
    | Literal["rewind"]
    | Literal["purge"]
    | Literal["add-resource"]
    | Literal["retire-resource"]
    | Literal["set-hours"]
    | Literal["set-holidays"]
    | Literal["set-capacity"]
    | Literal["set-group"]
    | Literal["adjust"]
)
Reason: TypeAlias = (
    Literal["full"]
    | Literal["too-many-moves"]
    | Literal["gave-up"]
    | Literal["defect"]
    | Literal["client-busy"]
    | Literal["duplicate-id"]
    | Literal["unknown-id"]
    | Literal["stale"]
    | Literal["key-reused"]
    | Literal["past"]
    | Literal["begun"]
    | Literal["too-soon"]
    | Literal["too-far"]
    | Literal["window-too-short"]
    | Literal["unknown-resource"]
    | Literal["duplicate-resource"]
    | Literal["invalid"]
    | Literal["over-limit"]
)
Code: TypeAlias = (
    Literal["not-found"]
    | Literal["already-exists"]
    | Literal["locked"]
    | Literal["damaged"]
    | Literal["newer-format"]
    | Literal["io"]
    | Literal["outcome-unknown"]
    | Literal["halted"]
    | Literal["read-only"]
    | Literal["closed"]
    | Literal["expired"]
    | Literal["invalid"]
    | Literal["unsupported"]
    | Literal["bad-argument"]
    | Literal["forked"]
    | Literal["interrupted"]
    | Literal["internal"]
)
Prefer: TypeAlias = Literal["earliest"] | Literal["latest"] | Literal["spread"]
Choose: TypeAlias = Literal["first"] | Literal["least-busy"]
Policy: TypeAlias = Literal["fewest-moves"] | Literal["reservations"]
Trim: TypeAlias = Literal["off"] | Literal["amortized"] | Literal["deamortized"]
Clock: TypeAlias = Literal["system"] | Literal["manual"]
Same: TypeAlias = Literal["resource"] | Literal["time"]


class Sending(TypedDict, total=False):
    """What any request may have."""

    #: Makes it safe to send again: a repeat gets the first receipt.
    key: Id | None
    #: The `outcome` of its preview. If that has changed, it is refused as "stale".
    expect: str | None
    #: Answers it, and commits nothing. In a batch or a transaction, give it to that instead.
    dry_run: bool


class OneResource(Sending, total=False):
    """A request about resources, which may name a single one this way."""

    resource: str | None


class Busy(OneResource, total=False):
    """The further arguments of `busy`."""

    #: Where slots are days, leaves open the day on which each event of `ics` ends, as for a guest
    #: who checks out. By default every day that an event touches is closed.
    nights: bool | None


class ListedResource(Sending, total=False):
    """A request about one resource, which may name it as the JSON does."""

    resources: Names | None


class Needs(TypedDict, total=False):
    """What an appointment needs."""

    length: Length | None
    #: Those that may serve it; by default, all.
    resources: Names | None
    resource: str | None
    #: One more resource from each of these lists.
    also: Iterable[Names] | None
    #: Who attends. Two appointments that share a client never overlap.
    clients: Id | Iterable[Id] | None
    client: Id | None
    #: For how long it also holds its resources.
    before: Length | None
    after: Length | None
    places: int | None
    #: It starts only at `offset` plus a multiple of `step`, from midnight.
    step: Length | None
    offset: Length | None
    #: Ignores the lead and the horizon.
    urgent: bool | None


class Terms(Needs, Sending, total=False):
    """What `book` and `reschedule` have in common."""

    windows: Iterable[Window] | None
    #: Without a window, the only time that will do. With one and a `resource`, the seat to take.
    start: Time | None
    end: Time | None
    pinned: bool | None
    prefer: Prefer | Literal["none"] | None
    max_moves: int | Literal["none"] | None
    note: str | None
    #: Makes it provisional: it lapses unless it is confirmed in time.
    hold: Length | None
    hold_until: Time | None


class Booking(Terms, total=False):
    """The arguments of `book`."""

    #: Joins the waiting list if there is no room.
    wait: bool | None
    #: With `start`, records something that has begun.
    past: bool | None
    #: Makes it a series, by a rule such as "FREQ=WEEKLY;COUNT=10".
    repeat: str | None
    may_skip: int | None
    same: Same | Iterable[Same] | None
    series: Id | None
    seat_also: Names | None


class Reschedule(Terms, total=False):
    """The arguments of `reschedule`. The appointment keeps the terms that are left out."""

    #: The revision that it must still have.
    revision: int | None


class Adjustment(Sending, total=False):
    """The arguments of `adjust`."""

    prefer: Prefer | None
    choose: Choose | None
    notice: Length | None
    lead: Length | None
    #: `None` lifts it.
    horizon: Length | None
    #: `None` lifts it.
    max_moves: int | Literal["none"] | None
    retention: int | None


class Search(Needs, total=False):
    """The arguments of `free`."""

    #: Where this appointment could be rescheduled to, with its own terms.
    id: Id | None
    #: Also the starts that would move up to this many others.
    max_moves: int | None
    #: The most starts to give; by default 100,000, or 20 if the window has no end.
    limit: int | None


class Options(TypedDict, total=False):
    """How a handle is opened. Unlike the settings, this is not stored."""

    read_only: bool | None
    #: Whether other handles may write to the directory too. They may by default.
    shared: bool | None
    #: How long to wait for the turn to write; by default, 5 seconds.
    turn_timeout: Timeout | None
    #: Lets queries skip catching up with other handles.
    stale_reads: bool | None
    snapshot_every: int | None


class Setup(TypedDict, total=False):
    """The settings of a new database, besides its resources."""

    #: With `slot`, gives it a calendar: an IANA name such as "Europe/Berlin", or its ZoneInfo.
    zone: str | tzinfo | None
    slot: timedelta | str | None
    #: Opening hours, such as "Mo-Fr 09:00-17:00; PH off".
    hours: str | None
    clock: Clock | None
    policy: Policy | None
    trim: Trim | None
    prefer: Prefer | None
    choose: Choose | None
    notice: Length | None
    lead: Length | None
    horizon: Length | None
    max_moves: int | None
    retention: int | None
    groups: Mapping[str, Names] | None
    capacities: Mapping[str, int] | None


class Creation(Setup, Options, total=False):
    """The arguments of `create` and `open_or_create`."""

    #: Lets only its owner read the directory.
    private: bool | None
    #: Makes `open_or_create` fail if the database has another zone, slot, clock, policy or trim.
    strict_settings: bool | None
