"""What a type checker should make of an application. mypy reads this file; nothing runs it."""

from datetime import datetime, timedelta
from typing import assert_type

import reslot


def blocking(db: reslot.Database, start: datetime) -> None:
    receipt = db.book("al", window=(start, "2031-03-04"), length=timedelta(hours=1), also=[["x"]])
    assert_type(receipt.moves[0].to.resource, str)
    assert_type(db.batch([{"op": "cancel", "id": "al"}]), list[reslot.Receipt | reslot.Refused])
    with db.transaction() as block:
        assert_type(block.answers, list[reslot.Receipt])
    db.book("al", lenght=2)  # type: ignore[call-arg]
    db.book("al", prefer="soonest")  # type: ignore[arg-type]


async def awaiting() -> None:
    async with reslot.aio.open("clinic") as db:
        assert_type(await db.book("al", (9, 12)), reslot.Receipt)
        assert_type(await db.free((9, 12), length=2), list[reslot.Opening])
        await db.get(7.5)  # type: ignore[arg-type]
        async for receipt in db.follow():
            assert_type(receipt.seq, int)
