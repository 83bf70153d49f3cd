"""`advance` by a `timedelta`."""

import asyncio
from datetime import date, timedelta

import reslot
from conftest import at, fault


def test_it_counts_from_now(clinic):
    clinic.advance(at(9))
    clinic.book("al", start=at(12), hold="40m")
    assert clinic.advance(timedelta(hours=1), dry_run=True).expired == ["al"]
    assert (clinic.advance(timedelta(minutes=30)).expired, clinic.now()) == ([], at(9, 30))
    assert (clinic.advance(timedelta(minutes=9)).expired, clinic.now()) == ([], at(9, 45))

    async def story():
        async with reslot.aio.open("clinic") as db:
            assert (await db.advance(to=timedelta(minutes=15))).expired == ["al"]

    asyncio.run(story())
    assert clinic.now() == at(10)


def test_across_a_clock_change_hours_are_elapsed_time_and_a_day_is_one_slot(clinic):
    clinic.advance("2031-03-30 01:00")
    clinic.advance(timedelta(hours=1))
    assert clinic.now().hour == 3
    with reslot.in_memory(1, zone="Europe/Berlin", slot="1d", clock="manual") as hotel:
        hotel.advance(date(2031, 10, 26))
        hotel.advance(timedelta(days=1))
        assert hotel.now().date() == date(2031, 10, 27)


def test_it_is_an_error_where_it_could_mean_something_else(clinic, shop):
    hour = timedelta(hours=1)
    assert "negative" in str(fault(clinic.advance, -hour))
    assert "too large" in str(fault(clinic.advance, timedelta.max))
    assert "`key`" in str(fault(clinic.advance, hour, key="tick"))
    assert "`colour`" in str(fault(clinic.advance, hour, colour="red"))
    assert "no `zone`" in str(fault(shop.advance, hour))
    assert fault(clinic.submit, {"op": "advance", "to": hour}).code == "invalid"
    with clinic.batch() as block:
        assert "a batch or a transaction" in str(fault(block.advance, hour))
    assert clinic.seq() == 0
