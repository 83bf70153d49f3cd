import itertools
from datetime import date, timedelta

import pytest

import reslot
from conftest import at, fault, names_in, refusal

HOUR = timedelta(hours=1)


def test_a_booking_moves_another_and_a_refusal_offers_alternatives(shop):
    shop.book("alice", window=(9, 12))
    receipt = shop.book("bob", range(9, 10))
    assert (receipt.seq, receipt.placed.resource, receipt.placed.start) == (2, "ana", 9)
    assert [(move.id, move.from_.start, move.to.start) for move in receipt.moves] == [
        ("alice", 9, 10)
    ]
    refused = refusal(shop.book, "carol", window=[9, 10])
    assert (refused.reason, refused.id, refused.stretch) == ("full", "carol", (9, 10))
    assert [seat.start for seat in refused.alternatives] == [8, 11]
    assert str(refused) == refused.message and not isinstance(refused, reslot.Error)
    assert refusal(shop.book, "carol", (10, 11), max_moves=0).needed == 1


def test_a_search_that_gives_up_says_what_it_has_proved():
    proved = []
    with reslot.create("busy", resources=list("abcdef")) as db:
        for number in range(130):
            start = number * 37 % 48
            try:
                db.book(str(number), (start, start + 12), length=2 + number % 3)
            except reslot.Refused as refused:
                assert (refused.at_least is not None) == (refused.reason == "gave-up")
                proved.append(refused.at_least or 0)
    assert max(proved) >= 3


def test_every_term_of_a_booking_arrives(clinic):
    clinic.set_capacity("ana", 3)
    clinic.book(
        "op",
        windows=[(at(9), at(12)), ("2031-03-05 09:00", "2031-03-05 12:00")],
        length=HOUR,
        resources={"ana"},
        also=[["room", "ben"]],
        clients="Smith, Pat",
        before="15m",
        after=timedelta(minutes=30),
        places=2,
        step="30m",
        offset="15m",
        pinned=True,
        prefer="latest",
        max_moves=1,
        note=" ünï\n",
        hold_until=at(8) + timedelta(seconds=1.5),
        urgent=True,
    )
    op = clinic.get("op")
    assert (op.start, op.end, op.length) == (at(10, 45, day=5), at(11, 45, day=5), HOUR)
    assert op.windows == [(at(9), at(12)), (at(9, day=5), at(12, day=5))]
    assert (op.resources, op.also_from, op.clients) == (["ana"], [["ben", "room"]], ["Smith, Pat"])
    assert [length / HOUR for length in (op.before, op.after, op.step, op.offset)] == [
        0.25,
        0.5,
        0.5,
        0.25,
    ]
    assert (op.places, op.pinned, op.prefer, op.max_moves) == (2, True, "latest", 1)
    assert (op.note, op.urgent, op.hold_until) == (" ünï\n", True, at(8) + timedelta(seconds=1.5))


def test_every_request_has_a_method_and_replays_from_the_feed(clinic):
    day = date(2031, 3, 4)
    clinic.advance(at(6))
    clinic.add_resource("cy")
    clinic.set_group("doctors", ["ana", "ben"])
    clinic.set_capacity(resources=["room"], capacity=2)
    clinic.set_holidays([date(2031, 3, 5)])
    clinic.set_hours("Mo-Fr 08:00-18:00; PH off")
    clinic.adjust(lead=HOUR, horizon="60d", max_moves=3)
    clinic.book("alice", day, resources="doctors", hold=timedelta(minutes=10))
    assert clinic.confirm("alice").placed.start == at(8)
    assert clinic.reschedule("alice", start=at(9), revision=1).placed.start == at(9)
    clinic.pin("alice")
    assert clinic.close_resources("ana", day, name="flu").unplaced == ["alice"]
    assert [entry.id for entry in clinic.reopen(name="flu").promoted] == ["alice"]
    clinic.unpin("alice")
    assert clinic.busy("own", day, windows=[(at(9), at(10))], resource="ana").moves[0].id == "alice"
    clinic.open_resources("cy", (at(19), at(20)))
    series = clinic.book("yoga", start=at(17), repeat="FREQ=DAILY;COUNT=3", may_skip=1, same="time")
    assert ([entry.id for entry in series.occurrences], series.skipped) == (
        ["yoga#1", "yoga#3"],
        ["yoga#2"],
    )
    assert clinic.cancel("yoga", from_=at(0, day=6)).cancelled == ["yoga#3"]
    clinic.book("late", start=at(19), hold="1h")
    assert clinic.advance(at(11)).expired == ["late"]
    assert clinic.purge(at(11)).purged == 1
    clinic.rewind(at(10))
    clinic.retire_resource(resources=["cy"])

    changes = clinic.changes(requests=True)
    assert {change.op for change in changes} == names_in(reslot.types.Op)
    settings = {"zone": "Europe/Berlin", "slot": "15m", "clock": "manual"}
    with reslot.in_memory(["ana", "ben", "room"], **settings) as twin:
        assert twin.transaction(change.request for change in changes) == clinic.changes()


def test_none_lifts_settings_but_leaves_the_terms_of_an_appointment(clinic):
    clinic.adjust(horizon="3d", max_moves=2)
    clinic.set_hours("Mo 09:00-10:00", resources="ana")
    clinic.set_group("all", "ana")
    before = clinic.settings()
    assert (before.horizon, before.max_moves) == (timedelta(days=3), 2)
    assert (before.own_hours, before.groups) == ({"ana": "Mo 09:00-10:00"}, {"all": ["ana"]})
    clinic.adjust(horizon=None, max_moves=None)
    clinic.set_hours(None, resources="ana")
    clinic.set_group("all", None)
    after = clinic.settings()
    assert (after.horizon, after.max_moves, after.own_hours, after.groups) == (None, None, {}, {})

    clinic.book("al", start=at(9), note="hi", max_moves=1, clients=["pat"])
    clinic.reschedule("al", note=None, max_moves=None, clients=None)
    assert (clinic.get("al").note, clinic.get("al").max_moves) == ("hi", 1)
    clinic.reschedule("al", note="", max_moves="none", clients=[])
    cleared = clinic.get("al")
    assert (cleared.note, cleared.max_moves, cleared.clients) == ("", None, [])


def test_busy_times_and_holidays_come_from_a_calendar_file_and_a_country(clinic):
    event = "BEGIN:VEVENT\nDTSTART:20310304T110000Z\nDURATION:PT1H\nEND:VEVENT"
    clinic.busy("own", date(2031, 3, 4), ics=f"BEGIN:VCALENDAR\n{event}\nEND:VCALENDAR\n")
    assert [closure.window for closure in clinic.closures()] == [(at(12), at(13))]
    assert "`ics`" in str(fault(clinic.busy, "own", date(2031, 3, 4), ics="<html>"))
    clinic.set_holidays(country="DE")
    clinic.set_hours("24/7; PH off")
    assert refusal(clinic.book, "santa", date(2031, 12, 25)).closed


def test_busy_times_close_every_day_that_they_touch_or_only_the_nights(clinic):
    stay = "BEGIN:VEVENT\nDTSTART:21310310T140000\nDTEND:21310312T100000\nEND:VEVENT"
    ics = f"BEGIN:VCALENDAR\n{stay}\nEND:VCALENDAR\n"
    march = ("2131-03-01", "2131-03-31")
    with reslot.in_memory(1, zone="UTC", slot="1d") as flat:
        for nights, free_again in [(None, 13), (True, 12)]:
            flat.busy("listing", march, ics=ics, nights=nights)
            assert [(one.from_.day, one.to.day) for one in flat.closures()] == [(10, free_again)]
        assert "`nights`" in str(fault(flat.busy, "listing", march, windows=[march], nights=True))
    assert "slots are days" in str(fault(clinic.busy, "listing", march, ics=ics, nights=True))


def test_a_key_makes_a_retry_safe_and_a_preview_can_be_confirmed(shop):
    assert shop.book("al", (9, 12), key="k") == shop.book("al", (9, 12), key="k")
    assert refusal(shop.cancel, "al", key="k").reason == "key-reused"
    shown = shop.book("bo", (9, 12), dry_run=True)
    assert shown == shop.preview({"op": "book", "id": "bo", "from": 9, "to": 12})
    assert (shown.dry_run, shown.placed.start, shop.get("bo")) == (True, 10, None)
    shop.book("cy", (10, 11))
    assert refusal(shop.book, "bo", (9, 12), expect=shown.outcome).reason == "stale"
    assert refusal(shop.cancel, "nobody", dry_run=True).dry_run


def test_submit_takes_the_json_form_and_native_values(clinic):
    text = {"id": "al", "from": "2031-03-04T09:00+01:00", "to": "2031-03-04 10:00", "length": "1h"}
    native = {"op": "book", "id": "al", "window": (at(9), at(10)), "length": HOUR, "note": None}
    assert clinic.preview(text) == clinic.submit(native, dry_run=True)
    assert clinic.submit(text).placed.start == at(9)
    assert clinic.submit({"op": "cancel", "id": "al"}).op == "cancel"
    assert refusal(clinic.submit, {"op": "cancel", "id": "al"}).reason == "unknown-id"


def test_a_batch_answers_each_request_on_its_own_merits(shop):
    requests = [{"id": name, "from": 9, "to": 11} for name in "abc"]
    assert [answer.status for answer in shop.batch(requests, dry_run=True)] == [
        "ok",
        "ok",
        "refused",
    ]
    assert "requests[3]: `to`" in str(fault(shop.batch, [*requests, {"id": "d", "from": 1}]))
    assert (shop.seq(), shop.batch([])) == (0, [])
    with shop.batch() as batch:
        batch.cancel("a")
        batch.submit(requests[0])
    assert [type(answer) for answer in batch.answers] == [reslot.Refused, reslot.Receipt]


def test_a_transaction_is_all_or_nothing(shop):
    couple = [{"id": name, "start": 9} for name in "ab"]
    for dry_run in (True, False):
        refused = refusal(shop.transaction, couple, dry_run=dry_run)
        assert (refused.index, refused.id, refused.reason) == (1, "b", "full")
    with pytest.raises(ZeroDivisionError), shop.transaction() as abandoned:
        abandoned.book("a", start=9)
        abandoned.book("b", start=1 // 0)
    with shop.transaction(dry_run=True) as previewed:
        previewed.book("a", start=9)
    assert (shop.seq(), previewed.answers[0].dry_run) == (0, True)
    with shop.transaction() as both:
        both.book("a", start=9)
        both.reschedule("a", start=10)
    assert [receipt.placed.start for receipt in both.answers] == [9, 10]


@pytest.mark.parametrize("dry_run", [True, False])
def test_a_transaction_that_is_too_long_is_refused(shop, dry_run):
    for slots in (range(10_001), itertools.count()):
        bookings = ({"id": f"c{slot}", "start": slot} for slot in slots)
        refused = refusal(shop.transaction, bookings, dry_run=dry_run)
        assert (refused.reason, refused.index, refused.id) == ("over-limit", 10_000, "c10000")
        assert refused.dry_run == dry_run
    assert shop.seq() == 0


def test_a_request_outside_its_block_is_not_lost_in_silence(shop):
    block = shop.transaction()
    assert "`with`" in str(fault(block.book, "a", start=9))
    with block:
        assert "`dry_run`" in str(fault(block.book, "a", start=9, dry_run=True))
    assert "`with`" in str(fault(block.book, "a", start=9))


def test_a_refusal_names_who_is_in_the_way_and_a_cancellation_checks_its_revision():
    db = reslot.in_memory(["ana"])
    db.advance(20)
    db.book("alice", start=9, resource="ana", as_is=True)
    db.book("bob", start=30, pinned=True)
    with pytest.raises(reslot.Refused) as caught:
        db.book("carol", start=30)
    assert [(other.id, other.why) for other in caught.value.in_the_way] == [("bob", "pinned")]
    with pytest.raises(reslot.Refused, match="at revision 0, not 3"):
        db.cancel("alice", revision=3)
    assert db.cancel("alice", revision=0).id == "alice"
