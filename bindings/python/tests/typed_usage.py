"""What a type checker should make of an application. mypy reads this file; nothing runs it."""

from datetime import datetime, timedelta
from typing import assert_type
from uuid import UUID

import reslot


def blocking(db: reslot.Database, start: datetime) -> None:
    receipt = db.book("al", window=(start, "2031-03-04"), length=timedelta(hours=1), also=[["x"]])
    assert_type(receipt.moves[0].to.resource, str)
    assert_type(db.batch([{"op": "cancel", "id": "al"}]), list[reslot.Receipt | reslot.Refused])
    with db.transaction() as block:
        assert_type(block.answers, list[reslot.Receipt])
    db.book("al", lenght=2)  # type: ignore[call-arg]
    db.book("al", prefer="soonest")  # type: ignore[arg-type]


def ids(db: reslot.Database, order: UUID) -> None:
    assert_type(db.book(order, key=7, client=order, series=7).id, str | None)
    db.book(7, clients=[7, order, "pat"])
    db.advance(timedelta(hours=1))
    reslot.in_memory(["ana"], groups={"doctors": ["ana"]}, capacities={"ana": 2})
    db.set_hours("ana", "Mo 09:00-17:00")  # type: ignore[call-arg]


def with_a_calendar() -> None:
    db: reslot.Database[datetime, timedelta] = reslot.open("clinic")
    assert_type(db.book("al").moves[0].to.start, datetime)
    assert_type((db.now(), db.free()[0].start), tuple[datetime, datetime])
    assert_type(db.open_windows("ana", "2031-03-04"), list[tuple[datetime, datetime]])
    assert_type(db.settings().horizon, timedelta | None)
    assert_type(db.batch([]), list[reslot.Receipt[datetime] | reslot.Refused[datetime]])
    assert_type(next(db.follow()), reslot.Receipt[datetime])
    with db.read() as view:
        assert_type((view.seq, view.list()[0].length), tuple[int, timedelta])
        assert_type(view.list()[0].start, datetime | None)
    db.now() + 1  # type: ignore[operator]


async def with_slots() -> None:
    db: reslot.aio.Database[int, int] = await reslot.aio.open("shop")
    assert_type((await db.book("al")).moves[0].to.start, int)
    assert_type(await db.now(), int)
    assert_type(await db.get(7), reslot.Appointment[int, int] | None)
    assert_type(await db.changes(), list[reslot.Receipt[int]])
    assert_type(await db.submit({}), reslot.Receipt[int])
    async with db.read() as view:
        assert_type(view.closures()[0].window, tuple[int, int])


async def awaiting() -> None:
    async with reslot.aio.open("clinic") as db:
        assert_type(await db.book("al", (9, 12)), reslot.Receipt)
        assert_type(await db.free((9, 12), length=2), list[reslot.Opening])
        await db.get(7.5)  # type: ignore[arg-type]
        async for receipt in db.follow():
            assert_type(receipt.seq, int)
