"""The annotations that were released as a573aa9. mypy reads this file; nothing runs it.

Arguments must still take every type that they took, and results must keep their types.
Never edit this file to make it pass.
"""

from collections.abc import AsyncIterator, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, assert_type

import reslot
from reslot import Appointment, Placement, Receipt, Refused, Seat, aio, types

Time: TypeAlias = datetime | date | str | int
Length: TypeAlias = timedelta | str | int
Window: TypeAlias = Sequence[Time | None] | date | str
Names: TypeAlias = str | Iterable[str]
Location: TypeAlias = str | PathLike[str]
Same: TypeAlias = Literal["resource", "time"]
Prefer: TypeAlias = Literal["earliest", "latest", "spread"]


class Given(TypedDict):
    """A value of the widest type that each kind of optional argument took."""

    text: str | None
    flag: bool | None
    count: int | None
    time: Time | None
    length: Length | None
    window: Window | None
    windows: Iterable[Window] | None
    names: Names | None
    lists: Iterable[Names] | None
    dates: Iterable[date | str] | None
    limit: int | Literal["none"] | None
    timeout: float | timedelta | None
    prefer: Prefer | None
    own_prefer: Prefer | Literal["none"] | None
    same: Same | Iterable[Same] | None
    choose: Literal["first", "least-busy"] | None
    clock: Literal["system", "manual"] | None
    policy: Literal["fewest-moves", "reservations"] | None
    trim: Literal["off", "amortized", "deamortized"] | None
    zone: str | tzinfo | None
    slot: timedelta | str | None


def opening(location: Location, resources: Iterable[str] | int, given: Given) -> None:
    flag, count, length = given["flag"], given["count"], given["length"]
    for create in (reslot.create, reslot.open_or_create, aio.create, aio.open_or_create):
        create(location, resources, zone=given["zone"], slot=given["slot"], hours=given["text"])
        create(location, resources, clock=given["clock"], policy=given["policy"], private=flag)
        create(location, resources, trim=given["trim"], prefer=given["prefer"], retention=count)
        create(location, resources, choose=given["choose"], notice=length, lead=length)
        create(location, resources, horizon=length, max_moves=count, shared=flag)
    reslot.open(location, read_only=flag, shared=flag, stale_reads=flag, snapshot_every=count)
    assert_type(reslot.open(location, turn_timeout=given["timeout"]), reslot.Database)
    assert_type(reslot.in_memory(resources, zone=given["zone"]), reslot.Database)
    assert_type(reslot.salvage(location, location), reslot.Salvage)


def requests(db: reslot.Database, time: Time, period: Window, given: Given) -> None:
    text, flag, count = given["text"], given["flag"], given["count"]
    length, window, names = given["length"], given["window"], given["names"]
    for change in (db.book, db.reschedule):
        change("id", window, key=text, expect=text, dry_run=True, windows=given["windows"])
        change("id", length=length, before=length, after=length, step=length, offset=length)
        change("id", resources=names, resource=text, also=given["lists"], clients=names)
        change("id", start=given["time"], end=given["time"], hold=length, hold_until=given["time"])
        change("id", places=count, urgent=flag, pinned=flag, note=text)
        change("id", prefer=given["own_prefer"], max_moves=given["limit"])
    db.adjust(prefer=given["prefer"], choose=given["choose"], max_moves=given["limit"])
    receipts = [
        db.book("id", wait=flag, past=flag, repeat=text, may_skip=count, same=given["same"]),
        db.book("id", series=text, seat_also=names),
        db.reschedule("id", revision=count),
        db.cancel("id", from_=given["time"]),
        db.confirm("id"),
        db.pin("id"),
        db.unpin("id"),
        db.close_resources(names, window, name=text, resource=text),
        db.reopen(names, window, name=text, resource=text),
        db.open_resources(names, window, resource=text),
        db.busy("name", period, windows=given["windows"], ics=text, resources=names),
        db.advance(time),
        db.rewind(given["time"]),
        db.purge(time),
        db.add_resource(text, resources=names),
        db.retire_resource(text, resources=names),
        db.set_hours(text, resources=names),
        db.set_holidays(given["dates"], country=text),
        db.set_capacity(names, count),
        db.set_group("group", names),
        db.adjust(notice=length, lead=length, horizon=length, retention=count),
    ]
    assert_type(receipts, list[Receipt])


def dictionaries(db: reslot.Database, many: Iterable[Mapping[str, Any]]) -> None:
    assert_type([db.submit(one) for one in many] + [db.preview(one) for one in many], list[Receipt])
    assert_type(db.batch(many), list[Receipt | Refused])
    assert_type(db.transaction(many), list[Receipt])
    with db.batch() as batch, db.transaction() as transaction:
        assert_type(batch, reslot.Batch[Receipt | Refused])
        assert_type(transaction.answers, list[Receipt])


def queries(db: reslot.Database, location: Location, period: Window, given: Given) -> None:
    text, count, window = given["text"], given["count"], given["window"]
    assert_type((db.location, db.id, db.zone, db.closed), tuple[str, str, tzinfo | None, bool])
    assert_type(db.get("id"), Appointment | None)
    assert_type(db.list(window, resource=text, client=text, series=text), list[Appointment])
    assert_type(db.waiting(client=text), list[Appointment])
    assert_type(db.free(window, id=text, max_moves=count, limit=count), list[reslot.Opening])
    assert_type(db.closures(window), list[reslot.Closure])
    assert_type(db.open_windows("resource", period), list[tuple[Any, Any]])
    assert_type((db.groups(), db.check()), tuple[list[reslot.Group], reslot.Check])
    assert_type((db.settings(), db.stats(), db.now()), tuple[reslot.Settings, reslot.Stats, Any])
    assert_type(db.plan(allowances=True), list[dict[str, Any]] | None)
    assert_type(db.export("ics", window=window, resource=text, client=text, title=text), str)
    assert_type(db.changes(count, limit=count, timeout=timedelta()), list[Receipt])
    assert_type(db.follow(count, timeout=given["timeout"]), Iterator[Receipt])
    numbers = [db.seq(), db.last_expired(), db.backup(location), db.snapshot(), db.compact()]
    assert_type(numbers, list[int])


async def awaited(location: Location, many: Iterable[Mapping[str, Any]]) -> None:
    assert_type(await aio.in_memory(1), aio.Database)
    assert_type(await aio.salvage(location, location), reslot.Salvage)
    async with aio.open(location) as db, db.transaction() as transaction:
        assert_type(transaction, aio.Batch[Receipt])
        assert_type(await db.book("id"), Receipt)
        assert_type(await db.batch(many), list[Receipt | Refused])
        assert_type(await db.get("id"), Appointment | None)
        assert_type(await db.changes(), list[Receipt])
        assert_type(db.follow(), AsyncIterator[Receipt])


def receipts(it: Receipt) -> None:
    assert_type((it.status, it.op, it.placed), tuple[Literal["ok"], types.Op, Seat | Any])
    assert_type((it.seq, it.purged, it.revision), tuple[int, int, int | None])
    assert_type([it.id, it.message, it.outcome], list[str | None])
    assert_type([it.unplaced, it.staying, it.skipped, it.cancelled, it.expired], list[list[str]])
    assert_type([it.promoted, it.occurrences], list[list[Placement]])
    assert_type([it.nothing_closed, it.dry_run], list[bool])
    assert_type((it.request, it.to_json()), tuple[dict[str, Any] | None, dict[str, Any]])
    move, placement = it.moves[0], it.promoted[0]
    assert_type((move.id, move.from_, move.to, move.revision), tuple[str, Seat, Seat, int])
    assert_type((move.to.resource, move.to.start, move.to.also), tuple[str, Any, list[str]])
    assert_type((placement.id, placement.placed, placement.revision), tuple[str, Seat | Any, int])


def refusals(it: Refused | reslot.Refusal, error: reslot.ExpiredError) -> None:
    assert_type((it.status, it.op, it.reason), tuple[Literal["refused"], types.Op, types.Reason])
    assert_type((it.message, it.closed, it.dry_run), tuple[str, bool, bool])
    assert_type((it.alternatives, it.stretch), tuple[list[Seat], tuple[Any, Any] | None])
    assert_type([it.id, it.occurrence], list[str | None])
    assert_type([it.needed, it.revision, it.index], list[int | None])
    assert_type([it.resources, it.clients], list[list[str]])
    assert_type((error.code, error.oldest), tuple[types.Code, int])


def appointments(it: Appointment) -> None:
    assert_type((it.id, it.note, it.revision, it.places), tuple[str, str, int, int])
    assert_type([it.resource, it.series], list[str | None])
    assert_type([it.waiting, it.pinned, it.urgent], list[bool])
    assert_type((it.length, it.before, it.after, it.offset), tuple[Any, Any, Any, Any])
    assert_type([it.start, it.end, it.step, it.hold_until], list[Any | None])
    assert_type((it.also, it.clients, it.resources), tuple[list[str], list[str], list[str] | None])
    assert_type(it.also_from, list[list[str] | Literal["*"]])
    assert_type((it.windows, it.lost_seat), tuple[list[tuple[Any, Any]], Seat | None])
    assert_type((it.prefer, it.max_moves), tuple[types.Prefer | None, int | None])


def settings(it: reslot.Settings | reslot.Stats) -> None:
    assert_type((it.resources, it.holidays, it.retention), tuple[list[str], int, int])
    assert_type((it.zone, it.hours, it.slot), tuple[str | None, str | None, timedelta | None])
    assert_type((it.own_hours, it.capacities), tuple[dict[str, str], dict[str, int]])
    assert_type((it.groups, it.max_moves), tuple[dict[str, list[str]], int | None])
    assert_type((it.policy, it.prefer, it.choose), tuple[types.Policy, types.Prefer, types.Choose])
    assert_type((it.clock, it.trim), tuple[types.Clock | None, types.Trim | None])
    assert_type((it.notice, it.lead, it.horizon), tuple[Any, Any, Any | None])


def stats(it: reslot.Stats, tightest: reslot.Tightest) -> None:
    assert_type([it.appointments, it.seated, it.waiting, it.pinned, it.held], list[int])
    assert_type([it.seq, it.expired, tightest.seats, tightest.needed], list[int])
    assert_type((it.off_plan, it.slack, it.guarantee), tuple[int | None, float | None, str])
    assert_type((it.now, it.tightest), tuple[Any | None, reslot.Tightest | None])
    assert_type((tightest.from_, tightest.to, tightest.window), tuple[Any, Any, tuple[Any, Any]])


def listings(opening: reslot.Opening, closure: reslot.Closure, group: reslot.Group) -> None:
    assert_type((opening.resource, opening.start, opening.moves), tuple[str, Any, int])
    assert_type((closure.from_, closure.to, closure.window), tuple[Any, Any, tuple[Any, Any]])
    assert_type((closure.name, group.name), tuple[str | None, str])
    assert_type([opening.also, closure.resources, group.resources], list[list[str]])


def reports(check: reslot.Check, salvage: reslot.Salvage) -> None:
    assert_type([check.seq, check.appointments, salvage.seq, salvage.last_seen], list[int])
    assert_type((salvage.database, salvage.damage, check.notes), tuple[str, list[str], list[str]])
