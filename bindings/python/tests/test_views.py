"""`read` gives a view of one moment."""

import asyncio
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import reslot
from conftest import at, fault, finish


def answers(source):
    day = (at(9), at(12))
    return [
        source.get("al"),
        source.list(day),
        source.waiting(),
        source.free(day, resource="ana"),
        source.closures(),
        source.open_windows("ana", day),
        source.groups(),
        source.now(),
        source.settings(),
        source.stats(),
    ]


def test_later_commits_change_no_answer(clinic):
    clinic.book("al", (at(9), at(12)), resource="ana")
    before = answers(clinic)
    with clinic.read() as view:
        clinic.close_resources("ana", (at(9), at(10)))
        clinic.book("bo", start=at(9), resource="ana", wait=True)
        clinic.set_group("doctors", ["ana", "ben"])
        clinic.advance(at(8))
        assert all(new != old for new, old in zip(answers(clinic), before, strict=True))
        assert (answers(view), view.plan(), view.seq) == (before, None, 1)
        assert view.get("al").start.tzinfo is clinic.zone
        assert [receipt.seq for receipt in clinic.changes(after=view.seq)] == [2, 3, 4, 5]


def test_it_includes_what_other_handles_have_committed(shop):
    with reslot.open("shop") as other:
        other.book(7, start=9)
    assert shop.read().get(7).start == 9


def test_it_is_usable_until_it_is_closed(shop):
    shop.book("al", start=9)
    with shop.read() as view, ThreadPoolExecutor() as pool:
        shop.close()
        found = pool.submit(view.get, "al").result()
        assert repr(view) == "<reslot.View at seq 1>"
    view.close()
    assert (view.closed, view.seq, found.start) == (True, 1, 9)
    assert fault(view.list).code == fault(shop.read).code == "closed"
    assert "cannot be pickled" in str(fault(pickle.dumps, view))


def test_it_does_not_keep_a_dropped_handle_open():
    view = reslot.create("shop", 1, shared=False).read()
    with reslot.open("shop", shared=False, turn_timeout=0) as db:
        db.book("al", start=9)
    assert view.list() == []


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this needs fork")
def test_a_child_process_must_take_its_own(shop, spawn):
    script = """
        db = reslot.open("shop")
        view = db.read()
        if os.fork():
            os.wait()
        else:
            try:
                view.list()
            except reslot.Error as error:
                print(error.code, db.read().seq)
    """
    assert finish(spawn(script)) == ["forked", "0"]


def test_asyncio_awaits_the_view_but_not_its_queries():
    async def story():
        async with reslot.aio.in_memory(1) as db:
            async with db.read() as empty:
                await db.book("al", start=9)
                assert (empty.seq, empty.get("al")) == (0, None)
            with await db.read() as view:
                assert (view.seq, view.get("al").start) == (1, 9)
            assert empty.closed and view.closed

    asyncio.run(story())
