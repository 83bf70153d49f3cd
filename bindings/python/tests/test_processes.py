import signal
import time

import pytest

import reslot
from conftest import fault, finish

fcntl = pytest.importorskip("fcntl")


def test_workers_share_a_directory_and_never_give_a_seat_twice(spawn):
    script = """
        with reslot.open_or_create("shop", 1, turn_timeout=60) as db:
            for number in range(20):
                try:
                    print(db.book(f"{sys.argv[1]} {number}", (0, 50)).placed.start)
                except reslot.Refused:
                    pass
    """
    workers = [spawn(script, number) for number in range(4)]
    assert sorted(int(start) for worker in workers for start in finish(worker)) == list(range(50))
    with reslot.open("shop") as db:
        assert db.check().appointments == 50


@pytest.fixture
def taken_turn(shop):
    """Holds the turn to write, as a writer that is stuck would."""
    shop.book("first", (0, 1))
    with open("shop/turn.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock


def test_a_writer_waits_for_its_turn_for_as_long_as_it_is_told(taken_turn, spawn):
    with reslot.open("shop", turn_timeout=0.5) as hasty:
        assert "waited 500ms" in str(fault(hasty.book, "al", (9, 12)))
    patient = spawn("""
        db = reslot.open("shop", turn_timeout=100)
        print("ready")
        print(db.book("al", (9, 12)).seq)
    """)
    assert patient.stdout.readline() == "ready\n"
    time.sleep(0.7)
    taken_turn.close()
    assert finish(patient) == ["2"]


@pytest.fixture
def taken_snapshot(shop):
    """Holds the lock on the snapshot, as a reader that is stuck would."""
    with open("shop/snapshot.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        yield lock


@pytest.mark.parametrize("shared", [True, False])
def test_upkeep_waits_for_the_snapshot_for_as_long_as_it_is_told(shop, taken_snapshot, shared):
    shop.close()
    with reslot.open("shop", shared=shared, turn_timeout=0.5) as db:
        db.book("al", (9, 12))
        for upkeep in (db.snapshot, db.compact):
            assert "waited 500ms" in str(fault(upkeep))
        assert isinstance(db.snapshot_failure(), reslot.LockedError)
        taken_snapshot.close()
        assert (db.snapshot(), db.snapshot_failure()) == (1, None)


@pytest.mark.parametrize(
    "wait", ["next(db.follow(after=1))", 'db.book("al", (9, 12))', "db.snapshot()", "db.compact()"]
)
def test_ctrl_c_ends_a_wait_and_the_handle_goes_on(taken_turn, taken_snapshot, spawn, wait):
    waiter = spawn(f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        db = reslot.open("shop", turn_timeout=1000)
        try:
            print("ready")
            {wait}
        except KeyboardInterrupt:
            print("interrupted", db.seq())
    """)
    assert waiter.stdout.readline() == "ready\n"
    time.sleep(0.3)
    waiter.send_signal(signal.SIGINT)
    assert finish(waiter) == ["interrupted", "1"]


FORKING = """
        import gc, threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)

        def in_child(work):
            if not (child := os.fork()):
                work()
                sys.exit()
            assert os.waitpid(child, 0)[1] == 0
"""


def test_a_handle_works_after_a_fork_in_the_middle_of_commits(spawn):
    script = """
        db = reslot.create("shop", 1, zone="UTC", slot="1m", snapshot_every=9, turn_timeout=60)
        year, stop = ("2131-01-01", "2131-12-31"), threading.Event()
        def keep_booking():
            while not stop.is_set():
                db.book(f"parent {db.seq()}", year)
        busy = threading.Thread(target=keep_booking)
        busy.start()
        os.chdir("/")
        for number in range(6):
            in_child(lambda: db.book(f"child {number}", year))
        in_child(lambda: (db.seq(), in_child(lambda: db.book("grandchild", year)), db.close()))
        in_child(db.close)
        in_child(lambda: (globals().pop("db"), gc.collect()))
        stop.set()
        busy.join()
        db.check()
        print(sum("child" in seated.id for seated in db.list()))
    """
    assert finish(spawn(FORKING + script)) == ["7"]


def test_a_handle_that_cannot_follow_a_fork_says_why(spawn):
    script = """
        def try_booking():
            try:
                db.book("child", (9, 12))
            except reslot.Error as error:
                print(error.code, "fork" in str(error))
        for db in reslot.in_memory(1), reslot.create("shop", 1, shared=False):
            in_child(try_booking)
            print(db.book("parent", (9, 12)).seq)
        try:
            reslot.open("shop", turn_timeout=0)
        except reslot.LockedError:
            print("kept")
    """
    expected = ["forked", "True", "1", "locked", "True", "1", "kept"]
    assert finish(spawn(FORKING + script)) == expected


def test_a_child_can_wait_although_its_parents_threads_were_waiting_at_the_fork(spawn):
    script = """
        import time
        from threading import Thread
        def followed(count):
            dbs = [reslot.in_memory(1) for _ in range(count)]
            threads = [Thread(target=list, args=[db.follow()], daemon=True) for db in dbs]
            for thread in threads:
                thread.start()
            time.sleep(0.1)
            return lambda: [(db.close(), thread.join()) for db, thread in zip(dbs, threads)]
        end = followed(12)
        for _ in range(4):
            # The end of the first thread frees the stacks of the parent's.
            in_child(lambda: (followed(1)(), followed(16)()))
        print(len(end()))
    """
    assert finish(spawn(FORKING + script)) == ["12"]
