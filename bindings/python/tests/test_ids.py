"""Ids, keys and clients may be whole numbers and UUIDs, and come back as text."""

import asyncio
from uuid import UUID

import pytest

import reslot
from conftest import fault, refusal

ORDER = UUID("7f3a1c52-0b6e-4d0a-9c1d-2e5b8a4f6c90")


@pytest.mark.parametrize("id", [0, -7, 2**100, ORDER])
def test_every_call_takes_the_id_and_gives_back_its_text(shop, id):
    assert shop.book(id, (9, 12), client=id).id == str(id)
    assert shop.get(id) == shop.get(str(id)) and shop.get(id).clients == [str(id)]
    assert refusal(shop.book, str(id), (9, 12)).reason == "duplicate-id"
    assert shop.list(client=id) == [shop.get(id)] and shop.waiting(client=id) == []
    assert len(shop.free((9, 12), id=id)) == 3
    assert shop.export(id=id, client=id) == shop.export()
    assert shop.reschedule(id, start=11).placed.start == 11
    assert [shop.pin(id).id, shop.unpin(id).id, shop.cancel(id).id] == [str(id)] * 3
    assert shop.submit({"id": id, "start": 1, "clients": [id]}).id == str(id)
    with shop.transaction() as block:
        block.cancel(id)
    assert shop.get(id) is None


@pytest.mark.parametrize("id", [7, ORDER])
def test_keys_holds_and_series_take_them_too(clinic, id):
    first = clinic.book(id, start="2031-03-04 09:00", hold="10m", key=id)
    assert clinic.book(id, start="2031-03-04 09:00", hold="10m", key=str(id)) == first
    assert clinic.confirm(id).id == clinic.cancel(id).id == str(id)
    clinic.book(id, start="2031-03-04 09:00", repeat="FREQ=DAILY;COUNT=2")
    assert [one.id for one in clinic.list(series=id)] == [f"{id}#1", f"{id}#2"]
    clinic.cancel(id)
    clinic.book("alone", start="2031-03-04 09:00", series=id)
    assert clinic.get("alone").series == str(id)


def test_clients_may_be_mixed_and_a_range_is_each_of_its_numbers(shop):
    shop.book("mixed", start=1, clients=[1, ORDER, "pat"])
    assert set(shop.get("mixed").clients) == {"1", str(ORDER), "pat"}
    shop.book("class", start=2, clients=range(1, 4))
    assert shop.get("class").clients == ["1", "2", "3"]


def test_one_client_may_be_given_as_client():
    with reslot.in_memory(2) as db:
        db.book("al", start=9, client="Smith, Pat")
        assert db.get("al").clients == ["Smith, Pat"]
        assert refusal(db.book, "bo", start=9, client="Smith, Pat").reason == "client-busy"
        assert [opening.start for opening in db.free((9, 11), client="Smith, Pat")] == [10]
        db.reschedule("al", client="none", clients=None)
        assert db.get("al").clients == ["none"]
        error = fault(db.book, "bo", start=9, client="pat", clients=["kim"])
        assert error.code == "invalid" and "not both" in str(error)


def test_the_error_says_what_an_id_may_be(shop):
    assert "text, a whole number or a UUID, not the number 7.5" in str(fault(shop.get, 7.5))


def test_asyncio_takes_them_too():
    async def story():
        async with reslot.aio.in_memory(1) as db:
            await db.book(ORDER, (9, 12), client=7, key=1)
            assert (await db.get(ORDER)).clients == ["7"]

    asyncio.run(story())
