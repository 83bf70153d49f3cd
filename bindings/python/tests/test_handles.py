import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import reslot
from conftest import fault, finish


def test_a_closed_handle_says_so_and_its_data_stays():
    with reslot.create(Path("shop"), resources=2) as db:
        db.book("al", (9, 12))
        assert repr(db) == f"<reslot.Database {str(Path.cwd() / 'shop')!r}>"
    db.close()
    assert db.closed and repr(db).startswith("<closed")
    assert {fault(call).code for call in (db.list, db.follow, lambda: db.cancel("al"))} == {
        "closed"
    }
    with reslot.open_or_create("shop", resources=5) as db:
        assert (db.get("al").start, db.settings().resources) == (9, ["1", "2"])


def test_other_settings_are_an_error_on_request(clinic):
    settings = {"slot": "15m", "clock": "manual", "strict_settings": True}
    error = fault(reslot.open_or_create, "clinic", 1, zone="UTC", **settings)
    assert error.code == "invalid" and "its zone is Europe/Berlin, not UTC" in str(error)
    with reslot.open_or_create("clinic", 1, zone="Europe/Berlin", **settings) as db:
        assert db.id == clinic.id


def test_faults_have_codes(shop):
    assert fault(reslot.open, "nowhere").code == "not-found"
    assert fault(reslot.create, "shop", 1).code == "already-exists"
    assert isinstance(fault(reslot.open, "shop", shared=False), reslot.LockedError)
    shop.backup("copy")
    for file in Path("copy").iterdir():
        file.write_bytes(b"\x55" * file.stat().st_size)
    assert isinstance(fault(reslot.open, "copy"), reslot.DamagedError)


def test_a_handle_that_is_dropped_lets_go():
    reslot.create("shop", 1, shared=False, zone="UTC", slot="1h")
    reslot.open("shop", shared=False, turn_timeout=0).close()


def test_the_feed_is_read_in_pages_and_says_what_has_expired(shop):
    shop.batch({"id": f"c{slot}", "start": slot} for slot in range(1100))
    assert [receipt.seq for receipt in shop.follow(timeout=0)] == list(range(1, 1101))
    assert [receipt.seq for receipt in shop.changes(after=5, limit=2)] == [6, 7]
    assert shop.changes(1100, timeout=timedelta(milliseconds=20)) == []
    shop.adjust(retention=10)
    expired = fault(shop.changes, after=0)
    assert (expired.code, expired.oldest) == ("expired", shop.last_expired() + 1)
    assert shop.changes()[0].seq == expired.oldest


def test_a_follower_lets_other_threads_run_and_ends_when_the_handle_closes(shop):
    heard = threading.Semaphore(0)

    def follow():
        return [(receipt.id, heard.release())[0] for receipt in shop.follow(after=0)]

    with ThreadPoolExecutor() as pool, reslot.open("shop") as other:
        follower = pool.submit(follow)
        for db, name in [(shop, "own"), (other, "other")]:
            time.sleep(0.1)
            db.book(name, (9, 12))
            assert heard.acquire(timeout=60)
        shop.close()
        assert follower.result(timeout=60) == ["own", "other"]


def test_threads_share_a_handle_and_any_may_close_it(shop):
    def book(number):
        if number == 150:
            shop.close()
        try:
            return shop.book(f"c{number}", (0, 1000)).placed.start
        except reslot.ClosedError:
            return None

    with ThreadPoolExecutor(8) as pool:
        starts = sorted(start for start in pool.map(book, range(200)) if start is not None)
    with reslot.open("shop") as reopened:
        assert starts == [seated.start for seated in reopened.list()] and len(starts) > 100


def test_a_hold_lapses_by_itself():
    with reslot.create("shop", 1, zone="UTC", slot="1h") as db:
        db.book("al", start="2131-03-04 09:00", hold=timedelta(milliseconds=300))
        assert next(db.follow(after=1, timeout=60)).expired == ["al"]


def test_python_exits_with_open_handles_and_waiting_threads(spawn):
    script = """
        import threading, time
        db = reslot.create("shop", 1, zone="UTC", slot="1h")
        threading.Thread(target=lambda: list(db.follow()), daemon=True).start()
        time.sleep(0.2)
        print("done")
    """
    assert finish(spawn(script)) == ["done"]
