import asyncio
import inspect
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import reslot
from reslot import aio


def test_it_has_every_call_with_the_same_parameters():
    def calls(owner):
        members = inspect.getmembers(owner, inspect.isfunction)
        public = [(name, call) for name, call in members if not name.startswith("_")]
        return {name: list(inspect.signature(call).parameters) for name, call in public}

    assert calls(aio.Database) == calls(reslot.Database)
    assert calls(reslot).items() <= calls(aio).items()


def test_requests_queries_and_blocks():
    async def story():
        async with aio.create("shop", resources=["ana"]) as db:
            receipts = await asyncio.gather(*(db.book(f"c{n}", (0, 20)) for n in range(20)))
            assert sorted(receipt.placed.start for receipt in receipts) == list(range(20))
            with pytest.raises(reslot.Refused, match="no room"):
                await db.book("late", (0, 20))
            with pytest.raises(TypeError, match="`colour`"):
                await db.book("late", colour="red")
            async with db.transaction() as swap:
                swap.cancel("c0")
                swap.book("late", (0, 20))
            assert [receipt.seq for receipt in swap.answers] == [21, 22]
            assert (await db.batch([{"op": "cancel", "id": "c0"}]))[0].reason == "unknown-id"
        assert db.closed
        db = await asyncio.create_task(aio.open("shop"))
        assert len(await db.list()) == 20
        await db.close()
        with pytest.raises(reslot.NotFoundError):
            await aio.open("nowhere")

    asyncio.run(story())


def test_many_followers_leave_room_for_requests_and_end_with_the_handle():
    async def story():
        db = await aio.in_memory(1)
        heard = asyncio.Queue()

        async def follow():
            async for receipt in db.follow(after=0):
                heard.put_nowait(receipt.id)

        followers = [asyncio.create_task(follow()) for _ in range(50)]
        await asyncio.sleep(0.2)
        await db.book("al", (9, 12))
        assert [await heard.get() for _ in followers] == ["al"] * 50
        await db.close()
        await asyncio.gather(*followers)

    asyncio.run(asyncio.wait_for(story(), 60))


def test_cancelling_ends_the_wait_for_the_turn_and_for_the_feed(shop):
    fcntl = pytest.importorskip("fcntl")
    shop.book("first", (0, 1))

    async def story():
        db = await aio.open("shop", turn_timeout=1000)
        for wait in db.book("al", (9, 12)), anext(db.follow(after=1)):
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(wait, 0.3)

    with open("shop/turn.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        # This returns only once the loop's threads are idle.
        asyncio.run(story())
    assert shop.get("al") is None


def test_cancelling_ends_a_batch_that_is_still_being_read(shop):
    async def story():
        db = await aio.open("shop")
        loop = asyncio.get_running_loop()
        is_cancelled = threading.Event()

        def bookings():
            loop.call_soon_threadsafe(batch.cancel)
            assert is_cancelled.wait(60)
            yield from ({"id": f"c{slot}", "start": slot} for slot in range(2000))

        batch = asyncio.create_task(db.batch(bookings()))
        with pytest.raises(asyncio.CancelledError):
            await batch
        is_cancelled.set()

    # This returns only once the loop's threads are idle.
    asyncio.run(story())
    assert shop.seq() == 0


def test_closing_ends_waits_that_take_up_all_of_the_loops_threads(shop):
    fcntl = pytest.importorskip("fcntl")
    shop.book("first", (0, 1))

    async def story():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
        db = await aio.open("shop", turn_timeout=1000)
        waiting = asyncio.create_task(db.book("al", (9, 12)))
        await asyncio.sleep(0.1)
        await db.close()
        with pytest.raises(reslot.ClosedError):
            await waiting

    with open("shop/turn.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        asyncio.run(asyncio.wait_for(story(), 30))
