"""Other threads go on while reslot waits or works for long."""

import pytest

from conftest import finish

# `lets_others_run` tells whether another thread gets the GIL five times during `work`. Had `work`
# kept the GIL, that thread could have run only as it began and ended.
WATCHING = """
        import threading, time

        def lets_others_run(work, afterwards=lambda: None):
            is_working, turns = False, 0
            def watch():
                nonlocal turns
                while turns < 5:
                    time.sleep(0.001)
                    turns += is_working
                afterwards()
            threading.Thread(target=watch, daemon=True).start()
            is_working = True
            work()
            is_working = False
            return turns == 5
"""


def test_while_a_handle_that_was_never_closed_is_dropped(spawn):
    pytest.importorskip("fcntl")
    script = """
        import fcntl
        handles = [reslot.create("shop", 1)]
        handles[0].book("al", (9, 12))
        # Closing waits for this lock.
        lock = open("shop/snapshot.lock")
        fcntl.flock(lock, fcntl.LOCK_SH)
        print(lets_others_run(handles.clear, afterwards=lock.close))
    """
    assert finish(spawn(WATCHING + script)) == ["True"]


def test_while_a_calendar_file_is_read(spawn):
    script = r"""
        event = "BEGIN:VEVENT\nDTSTART:21310304T110000Z\nDURATION:PT1H\nEND:VEVENT\n"
        ics = f"BEGIN:VCALENDAR\n{event * 30_000}END:VCALENDAR\n"
        with reslot.in_memory(1, zone="UTC", slot="1h").batch() as batch:
            print(lets_others_run(lambda: batch.busy("own", "2131-03-04", ics=ics)))
    """
    assert finish(spawn(WATCHING + script)) == ["True"]


def test_while_a_long_list_of_requests_is_read(spawn):
    script = """
        import contextlib
        db = reslot.in_memory(1)
        # The mistake at the end keeps it from being committed, which would release the GIL anyway.
        requests = [{"id": "al", "start": 9}] * 100_000 + [None]
        def send():
            with contextlib.suppress(reslot.ArgumentError):
                db.batch(requests)
        print(lets_others_run(send))
    """
    assert finish(spawn(WATCHING + script)) == ["True"]
