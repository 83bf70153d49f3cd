"""The types of arguments and attributes, for annotations.

Each `TypedDict` lists the keyword arguments of some calls, each with the description that `help`
shows. `None` is the same as leaving one out, except where its description says otherwise.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from os import PathLike
from typing import Annotated, Any, Literal, TypeAlias, TypedDict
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

#: Why an appointment that is in the way of a refused booking stays where it is.
Hindrance: TypeAlias = (
    Literal["begun"]
    | Literal["pinned"]
    | Literal["held"]
    | Literal["notice"]
    | Literal["no-choice"]
    | Literal["movable"]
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

    key: Annotated[Id | None, "Makes it safe to send again: a repeat gets the first receipt."]
    expect: Annotated[
        str | None, 'The `outcome` of its preview. If that has changed, it is refused as "stale".'
    ]
    dry_run: Annotated[
        bool,
        "Answers it, and commits nothing. In a batch or a transaction, give it to that instead.",
    ]


class OneResource(Sending, total=False):
    """A request about resources, which may name a single one this way."""

    resource: Annotated[str | None, "The same as `resources` with one name."]


class Busy(OneResource, total=False):
    """The further arguments of `busy`."""

    nights: Annotated[
        bool | None,
        "Where slots are days, leaves open the day on which each event of `ics` ends, as for a "
        "guest who checks out. By default every day that an event touches is closed.",
    ]


class ListedResource(Sending, total=False):
    """A request about one resource, which may name it as the JSON does."""

    resources: Annotated[Names | None, "The same as `resource`, as a list of one name."]


class Needs(TypedDict, total=False):
    """What an appointment needs."""

    length: Annotated[Length | None, "How long it takes; by default, one slot."]
    resources: Annotated[
        Names | None,
        "The resources or groups that may serve it; by default, all. It takes one of them, so "
        '["r1", "r2"] means either.',
    ]
    resource: Annotated[str | None, "The same as `resources` with one name."]
    also: Annotated[
        Iterable[Names] | None,
        'Further resources, one for each entry. So ["r1", "r2"] means both, and [["r1", "r2"]] '
        "means either.",
    ]
    clients: Annotated[
        Id | Iterable[Id] | None, "Who attends. Two appointments that share a client never overlap."
    ]
    client: Annotated[Id | None, "The same as `clients` with one id."]
    before: Annotated[Length | None, "For how long it holds its resources before it begins."]
    after: Annotated[Length | None, "For how long it holds its resources after it ends."]
    places: Annotated[
        int | None, "How much it takes of the capacity of its main resource; by default, 1."
    ]
    step: Annotated[
        Length | None, "It starts only at `offset` plus a multiple of this, counted from midnight."
    ]
    offset: Annotated[Length | None, "Shifts the starts that `step` allows."]
    urgent: Annotated[bool | None, "Ignores the lead and the horizon."]


class Terms(Needs, Sending, total=False):
    """What `book` and `reschedule` have in common."""

    windows: Annotated[
        Iterable[Window] | None, "Several windows in which the client is free, instead of one."
    ]
    start: Annotated[
        Time | None,
        "Without a window, the only time that will do. With a window and a `resource`, the seat"
        " to take.",
    ]
    end: Annotated[Time | None, "With `start`, when it ends. This gives its length."]
    pinned: Annotated[bool | None, "Keeps it from being moved automatically."]
    prefer: Annotated[
        Prefer | Literal["none"] | None,
        'Which free seat to take: "earliest", "latest" or "spread". "none" leaves that to the '
        "database.",
    ]
    max_moves: Annotated[
        int | Literal["none"] | None,
        'The most others that may move to seat it. "none" leaves that to the database.',
    ]
    note: Annotated[str | None, "The application's own text."]
    hold: Annotated[
        Length | None, "Makes it provisional: it lapses unless it is confirmed within this time."
    ]
    hold_until: Annotated[Time | None, "Like `hold`, with the time at which it lapses."]


class Booking(Terms, total=False):
    """The arguments of `book`."""

    wait: Annotated[bool | None, "Joins the waiting list if there is no room."]
    past: Annotated[bool | None, "With `start`, records something that has begun."]
    as_is: Annotated[
        bool | None, "Enters it as a fact, whatever the clock, the hours and the closures say."
    ]
    repeat: Annotated[str | None, 'Makes it a series, by a rule such as "FREQ=WEEKLY;COUNT=10".']
    may_skip: Annotated[int | None, "How many occurrences may be left out; by default, none."]
    same: Annotated[
        Same | Iterable[Same] | None, 'What all occurrences must share: "resource", "time" or both.'
    ]
    series: Annotated[
        Id | None, "Instead of `repeat`, counts it among the occurrences of this series."
    ]
    seat_also: Annotated[Names | None, "With a seat to take, the further resources of that seat."]


class Reschedule(Terms, total=False):
    """The arguments of `reschedule`. The appointment keeps the terms that are left out."""

    revision: Annotated[
        int | None, 'The revision that it must still have. Otherwise it is refused as "stale".'
    ]


class Adjustment(Sending, total=False):
    """The arguments of `adjust`."""

    prefer: Annotated[
        Prefer | None, 'Which free seat a booking takes: "earliest", "latest" or "spread".'
    ]
    choose: Annotated[
        Choose | None, 'Which of the free resources it takes: "first" or "least-busy".'
    ]
    notice: Annotated[Length | None, "Nobody is moved out of or into this much of the near future."]
    lead: Annotated[Length | None, "How near to the present a new start may be."]
    horizon: Annotated[
        Length | None, "How far from the present a new start may be. `None` lifts the limit."
    ]
    max_moves: Annotated[
        int | Literal["none"] | None,
        "The most others that may move for one booking. `None` lifts the limit.",
    ]
    retention: Annotated[int | None, "How many receipts and retry keys are kept."]


class Search(Needs, total=False):
    """The arguments of `free`."""

    id: Annotated[
        Id | None, "Asks where this appointment could be rescheduled to, with its own terms."
    ]
    max_moves: Annotated[
        int | None, "Also gives the starts that would move up to this many others."
    ]
    limit: Annotated[
        int | None, "The most starts to give; by default 100,000, or 20 if the window has no end."
    ]


class Options(TypedDict, total=False):
    """How a handle is opened. Unlike the settings, this is not stored."""

    read_only: Annotated[bool | None, "Allows only queries, previews and backups."]
    shared: Annotated[
        bool | None, "Whether other handles may write to the directory too. They may by default."
    ]
    turn_timeout: Annotated[
        Timeout | None, "How long to wait for the turn to write; by default, 5 seconds."
    ]
    stale_reads: Annotated[bool | None, "Lets queries skip catching up with other handles."]
    snapshot_every: Annotated[int | None, "Begins a snapshot after every so many requests."]


class Setup(TypedDict, total=False):
    """The settings of a new database, besides its resources."""

    zone: Annotated[
        str | tzinfo | None,
        'With `slot`, gives it a calendar: an IANA name such as "Europe/Berlin", or its ZoneInfo.',
    ]
    slot: Annotated[timedelta | str | None, 'The unit of time, such as "15m" or "1d".']
    hours: Annotated[str | None, 'Opening hours, such as "Mo-Fr 09:00-17:00; PH off".']
    clock: Annotated[Clock | None, '"system", or "manual" if only `advance` moves the present.']
    policy: Annotated[
        Policy | None, 'Which method decides the moves: "fewest-moves" or "reservations".'
    ]
    trim: Annotated[Trim | None, 'How the policy "reservations" trims wide windows.']
    prefer: Annotated[
        Prefer | None, 'Which free seat a booking takes: "earliest", "latest" or "spread".'
    ]
    choose: Annotated[
        Choose | None, 'Which of the free resources it takes: "first" or "least-busy".'
    ]
    notice: Annotated[Length | None, "Nobody is moved out of or into this much of the near future."]
    lead: Annotated[Length | None, "How near to the present a new start may be."]
    horizon: Annotated[
        Length | None, "How far from the present a new start may be; by default, there is no limit."
    ]
    max_moves: Annotated[
        int | None, "The most others that may move for one booking; by default, there is no limit."
    ]
    retention: Annotated[int | None, "How many receipts and retry keys are kept."]
    groups: Annotated[
        Mapping[str, Names] | None,
        'Names for sets of resources, such as {"doctors": ["ana", "ben"]}.',
    ]
    capacities: Annotated[
        Mapping[str, int] | None,
        'The places of resources or groups, such as {"hall": 20}; by default, 1.',
    ]


class Creation(Setup, Options, total=False):
    """The arguments of `create` and `open_or_create`."""

    private: Annotated[bool | None, "Lets only its owner read the directory."]
    strict_settings: Annotated[
        bool | None,
        "Makes `open_or_create` fail if the database has another zone, slot, clock, policy or "
        "trim.",
    ]
