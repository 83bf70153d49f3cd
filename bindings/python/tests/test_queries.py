from datetime import date, timedelta
from pathlib import Path

import reslot
from conftest import at, fault


def ids(appointments):
    return [appointment.id for appointment in appointments]


def test_lists_are_narrowed(clinic):
    clinic.book("al", start=at(9), resource="ana", clients=["pat"])
    clinic.book("gym", start=at(10), resource="ben", repeat="FREQ=DAILY;COUNT=2")
    assert clinic.book("late", start=at(9), resource="ana", wait=True).placed is None
    assert ids(clinic.list()) == ["al", "gym#1", "gym#2"]
    assert ids(clinic.list(date(2031, 3, 5))) == ids(clinic.list((at(11), None))) == ["gym#2"]
    assert ids(clinic.list(resource="ana")) == ids(clinic.list(client="pat")) == ["al"]
    assert ids(clinic.list(series="gym")) == ["gym#1", "gym#2"]
    assert (ids(clinic.waiting()), clinic.waiting(client="pat")) == (["late"], [])
    assert (clinic.get("late").start, clinic.get("nobody")) == (None, None)
    assert 'no resource "anna"' in str(fault(clinic.list, resource="anna"))


def test_free_times_follow_the_terms(shop):
    shop.book("al", (9, 13), length=2)
    assert [opening.start for opening in shop.free((9, 13), length=2)] == [11]
    assert [opening.start for opening in shop.free((9, 13), id="al")] == [9, 10, 11]
    assert [(free.start, free.moves) for free in shop.free((9, 13), max_moves=1, limit=1)] == [
        (9, 1)
    ]
    assert len(shop.free()) == 20


def test_settings_and_figures():
    settings = {"zone": "Asia/Kathmandu", "slot": timedelta(hours=1), "clock": "manual"}
    with reslot.in_memory(2, hours="Mo-Fr 09:00-17:00", lead="2h", **settings) as db:
        db.advance("2031-03-04 08:00")
        db.set_group("both", ["1", "2"])
        db.book("al", start="2031-03-04 12:00")
        stats, nine = db.stats(), db.now() + timedelta(hours=1)
        assert (stats.seated, stats.seq, stats.slack, stats.tightest.seats) == (1, 3, 2.0, 2)
        assert (stats.zone, stats.lead) == (str(db.zone), timedelta(hours=2))
        assert db.settings().to_json().items() < stats.to_json().items()
        assert [(group.name, group.resources) for group in db.groups()] == [("both", ["1", "2"])]
        assert db.open_windows("1", "2031-03-04") == [(nine, nine + timedelta(hours=8))]
        assert db.plan() is None


def test_the_papers_plan():
    with reslot.in_memory(1, policy="reservations") as db:
        db.book("wide", (0, 64))
        assert [(row["from"], row["to"], row["jobs"]) for row in db.plan()] == [(0, 64, 1)]
        assert [row["missing"] for row in db.plan(allowances=True)] == [[db.get("wide").start]]


def test_exports(clinic):
    clinic.book("al", start=at(9), note="Check-up")
    clinic.book("bo", start=at(10))
    assert clinic.export().count("\nbook,") == 2
    calendar = clinic.export("ics", id="al")
    assert calendar.count("BEGIN:VEVENT") == 1 and "SUMMARY:Check-up" in calendar
    assert "<title>A &amp; B</title>" in clinic.export("html", title="A & B")


def test_upkeep(shop):
    shop.book("al", (9, 12))
    assert [shop.snapshot(), shop.compact(), shop.backup(Path("copy")), shop.check().seq] == [1] * 4
    assert fault(shop.backup, "copy").code == "already-exists"
    saved = reslot.salvage("copy", "saved")
    assert (saved.seq, saved.damage) == (1, [])
    with reslot.open("saved", read_only=True) as copy:
        assert (copy.id, copy.list(), copy.changes()) == (shop.id, shop.list(), shop.changes())
        assert fault(copy.cancel, "al").code == "read-only"
