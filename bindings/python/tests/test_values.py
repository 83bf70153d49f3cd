import copy
import itertools
import json
import pickle
import struct
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from types import MappingProxyType

import pytest

import reslot
from conftest import BERLIN, at, fault, finish, refusal


def test_times_may_be_aware_local_or_text_and_come_back_in_the_zone(clinic):
    for start in (at(9), at(9).astimezone(UTC), datetime(2031, 3, 4, 9), "4 March 2031 9:00"):
        placed = clinic.book("al", start=start, dry_run=True).placed.start
        assert (placed, placed.hour, placed.tzinfo) == (at(9), 9, BERLIN)


def test_the_two_hours_of_a_clock_change_stay_apart(clinic):
    for fold in (0, 1):
        start = datetime(2031, 10, 26, 2, 30, tzinfo=BERLIN, fold=fold)
        placed = clinic.book(f"night {fold}", start=start).placed
        assert (placed.start.timestamp(), placed.start.fold) == (start.timestamp(), fold)
    assert "ambiguous" in str(fault(clinic.book, "x", start=datetime(2031, 10, 26, 2, 30)))
    assert "does not exist" in str(fault(clinic.book, "x", start=datetime(2031, 3, 30, 2, 30)))


def test_a_zone_that_python_lacks_gives_fixed_offsets(clinic, spawn):
    clinic.book("al", start=at(9))
    script = """
        import zoneinfo
        zoneinfo.reset_tzpath([])
        sys.modules["tzdata"] = None
        print(reslot.open("clinic").get("al").start.isoformat())
    """
    assert spawn(script).communicate() == ("2031-03-04T09:00:00+01:00\n", "")


def test_times_show_the_wall_clock_that_was_booked_if_python_has_other_rules(clinic, spawn):
    # A zone file in which Berlin is one hour ahead of UTC all year.
    header = b"TZif" + bytes(16) + struct.pack(">6l", 0, 0, 0, 0, 1, 4)
    Path("rules/Europe").mkdir(parents=True)
    Path("rules/Europe/Berlin").write_bytes(header + struct.pack(">lbb", 3600, 0, 0) + b"CET\0")
    script = """
        import pickle, zoneinfo
        zoneinfo.reset_tzpath([os.path.abspath("rules")])
        db = reslot.open("clinic")
        for day in "2031-03-04", "2031-07-01":
            seat = pickle.loads(pickle.dumps(db.book(day, start=f"{day} 09:00").placed))
            print(seat.start.isoformat(), seat.start.tzinfo is db.zone)
    """
    assert finish(spawn(script)) == [
        *("2031-03-04T09:00:00+01:00", "True"),
        *("2031-07-01T09:00:00+02:00", "False"),
    ]


def test_slots_may_be_days_or_very_large(shop):
    with reslot.in_memory(1, zone=BERLIN, slot="1d") as hotel:
        hotel.book("stay", start=date(2131, 3, 4), end=date(2131, 3, 7))
        assert hotel.get("stay").length == timedelta(days=3)
    assert shop.book("far", (2**64 - 2, 2**64 - 1)).placed.start == 2**64 - 2


def test_results_are_readable_comparable_and_portable(clinic):
    clinic.book("al", (at(9), at(10)), resource="ana")
    receipt = clinic.book("bo", start=at(9), resource="ana")
    nine, later = (f"Seat(resource='ana', start=2031-03-04 09:{m}+01:00)" for m in ("00", "15"))
    assert repr(receipt) == (
        f"Receipt(seq=2, op='book', id='bo', via='chain', placed={nine}, "
        f"moves=[Move(id='al', from_={nine}, to={later}, revision=1)], revision=0)"
    )
    assert json.dumps(receipt.placed.to_json()) == (
        '{"resource": "ana", "start": "2031-03-04T09:00:00+01:00"}'
    )
    clinic.close_resources("ben", (at(9), at(10)))
    results = [receipt, clinic.get("al"), clinic.stats(), clinic.settings(), clinic.check()]
    for result in [*results, *clinic.closures(), *clinic.free(limit=1)]:
        twin = pickle.loads(pickle.dumps(result))
        assert {twin, copy.deepcopy(result)} == {result} and repr(twin) == repr(result)
    assert receipt != clinic.changes()[0] and receipt != "bo"
    assert pickle.loads(pickle.dumps(receipt)).placed.start.tzinfo is BERLIN
    with pytest.raises(AttributeError):
        receipt.seq = 3


def test_exceptions_cross_between_processes_and_handles_do_not(shop):
    refused = pickle.loads(pickle.dumps(refusal(shop.cancel, "al")))
    assert repr(refused).startswith("Refused(op='cancel', id='al', reason='unknown-id'")
    assert refused.to_json()["status"] == "refused"
    missing = pickle.loads(pickle.dumps(fault(reslot.open, "nowhere")))
    assert (type(missing), missing.code) == (reslot.NotFoundError, "not-found")
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(shop)


LOOP = []
LOOP.extend([LOOP] * 1000)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("id", 7.5),
        ("id", True),
        ("key", 7.5),
        ("client", ["pat"]),
        ("clients", [1.5]),
        ("id", b"al"),
        ("id", "\ud800"),
        ("window", 9),
        ("window", (9, 12)),
        ("window", (at(9), at(10), at(11))),
        ("window", [(at(9), at(10))]),
        ("windows", (at(9), at(10))),
        ("start", 9),
        ("length", 1.5),
        ("length", at(9)),
        ("resources", 3),
        ("resources", ["ana", None]),
        ("resources", {"ana": 1}),
        ("clients", itertools.repeat("pat")),
        ("also", LOOP),
        ("pinned", "yes"),
        ("pinned", 1),
        ("places", True),
        ("max_moves", "2"),
        ("max_moves", 10**50),
        ("note", object()),
        ("dry_run", "no"),
        ("lenght", "1h"),
        ("maxMoves", 1),
        ("revision", 1),
    ],
    ids=lambda value: value if value.__class__ is str and value.isascii() else "",
)
def test_a_wrong_type_or_keyword_is_named(clinic, name, value):
    error = fault(clinic.book, **{"id": "al", "window": (at(9), at(12)), name: value})
    assert isinstance(error, TypeError) and error.code == "bad-argument"
    assert f"`{name}`" in str(error) and clinic.seq() == 0


def test_a_bad_value_is_named(clinic, shop):
    window = (at(9), at(12))
    for name, call in [
        ("length", lambda: clinic.book("al", window, length=30)),
        ("length", lambda: clinic.book("al", window, length=timedelta(hours=-1))),
        ("prefer", lambda: clinic.book("al", window, prefer="soonest")),
        ("window", lambda: clinic.book("al", ("soon", "later"))),
        ("window", lambda: clinic.book("al", (at(9), None))),
        ("window", lambda: clinic.book("al")),
        ("window", lambda: clinic.book("al", window[::-1])),
        ("window", lambda: clinic.close_resources("ana")),
        ("window", lambda: clinic.list(window[::-1])),
        ("window", lambda: shop.book("al", (-1, 4))),
        ("from_", lambda: clinic.cancel("al", from_="soon")),
        ("limit", lambda: shop.free(limit=-1)),
        ("format", lambda: shop.export("pdf")),
        ("zone", lambda: reslot.create("new", 1, zone="Mars/Olympus", slot="1h")),
        ("slot", lambda: reslot.create("new", 1, zone="UTC", slot="7s")),
        ("hours", lambda: reslot.create("new", 1, zone="UTC", slot="1h", hours="often")),
    ]:
        error = fault(call)
        assert isinstance(error, ValueError) and str(error).count(f"`{name}`") == 1, error


def test_every_other_kind_of_call_names_its_argument(shop):
    for name, call in [
        ("id", lambda: shop.get(7.5)),
        ("id", lambda: shop.get(None)),
        ("window", lambda: shop.book("al", (at(9), at(12)))),
        ("length", lambda: shop.free(length=timedelta(hours=1))),
        ("colour", lambda: shop.free(colour="red")),
        ("after", lambda: shop.follow("0")),
        ("timeout", lambda: shop.changes(timeout=float("nan"))),
        ("request", lambda: shop.submit('{"op": "cancel"}')),
        ("colour", lambda: shop.submit({"colour": "red"})),
        ("note", lambda: shop.submit(MappingProxyType({"id": "al", "start": 1, "note": ["x"]}))),
        ("requests", lambda: shop.batch({"op": "cancel", "id": "al"})),
        ("requests", lambda: shop.transaction(None)),
        ("destination", lambda: shop.backup(3)),
        ("location", lambda: reslot.open(None)),
        ("zone", lambda: reslot.open("shop", zone="UTC")),
        ("resources", lambda: reslot.create("new", "ana,ben")),
    ]:
        error = fault(call)
        assert isinstance(error, TypeError) and name in str(error), error


def test_an_error_in_the_callers_own_code_passes_through(shop):
    with pytest.raises(ZeroDivisionError):
        shop.book("al", (9, 12), clients=(str(1 // 0) for _ in "a"))
