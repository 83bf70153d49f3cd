"""A database has its groups and capacities from its first moment."""

import asyncio
import os
import time
from pathlib import Path

import pytest

import reslot
from conftest import fault, finish

RESOURCES = ["ana", "ben", "hall"]
SETUP = {"groups": {"doctors": ["ana", "ben"]}, "capacities": {"hall": 20, "doctors": 2}}


def assert_is_set_up(db):
    settings = db.settings()
    assert settings.groups == {"doctors": ["ana", "ben"]}
    assert settings.capacities == {"ana": 2, "ben": 2, "hall": 20}


@pytest.mark.parametrize("create", [reslot.create, reslot.open_or_create])
@pytest.mark.parametrize("more", [{}, {"zone": "UTC", "slot": "1h"}, {"retention": 1}])
def test_they_are_stored(create, more):
    create("clinic", RESOURCES, **SETUP, **more).close()
    with reslot.open("clinic") as db:
        assert_is_set_up(db)
        assert db.check().seq == 3 and db.changes()[-1].op == "set-capacity"


def test_they_work_in_memory_and_with_asyncio():
    async def story():
        async with reslot.aio.create("clinic", RESOURCES, **SETUP) as db:
            assert (await db.book("yoga", start=9, places=20)).placed.resource == "hall"

    asyncio.run(story())
    assert_is_set_up(reslot.in_memory(RESOURCES, **SETUP))


def test_a_database_that_exists_keeps_its_own(shop):
    setup = {"groups": {"all": "ana"}}
    assert fault(reslot.create, "shop", ["ana"], **setup).code == "already-exists"
    with reslot.open_or_create("shop", ["ana"], **setup) as db:
        assert (db.id, db.groups()) == (shop.id, [])
    setup |= {"zone": "UTC", "slot": "1h", "strict_settings": True}
    assert "other settings" in str(fault(reslot.open_or_create, "shop", ["ana"], **setup))


@pytest.mark.parametrize(
    ("setup", "code", "words"),
    [
        ({"groups": {"doctors": ["anna"]}}, "invalid", '`groups`, at "doctors"'),
        ({"groups": {"ana": ["ben"]}}, "invalid", '`groups`, at "ana"'),
        ({"groups": {"doctors": None}}, "invalid", '`groups`, at "doctors"'),
        ({"groups": {"doctors": 3}}, "bad-argument", '`groups`, at "doctors"'),
        ({"groups": ["ana"]}, "bad-argument", "`groups` must be a dictionary"),
        ({"capacities": {"gym": 3}}, "invalid", '`capacities`, at "gym"'),
        ({"capacities": {"hall": -1}}, "invalid", '`capacities`, at "hall"'),
        ({"capacities": {"hall": None}}, "invalid", '`capacities`, at "hall"'),
        ({"capacities": {1: 3}}, "bad-argument", "a key that is not text"),
        ({**SETUP, "read_only": True}, "read-only", ""),
    ],
)
def test_a_mistake_is_named_and_creates_nothing(setup, code, words):
    error = fault(reslot.open_or_create, "clinic", RESOURCES, **setup)
    assert error.code == code and words in str(error)
    assert not Path("clinic").exists()


@pytest.mark.skipif(os.name != "posix", reason="a private database needs Unix")
def test_a_private_database_is_private_and_leaves_no_draft(monkeypatch):
    def modes(directory):
        return {path.stat().st_mode for path in [Path(directory), *Path(directory).iterdir()]}

    Path("scratch").mkdir()
    monkeypatch.setenv("TMPDIR", os.path.abspath("scratch"))
    reslot.create("plain", RESOURCES, private=True).close()
    with reslot.create("clinic", RESOURCES, private=True, **SETUP) as db:
        assert_is_set_up(db)
    assert modes("clinic") == modes("plain") and os.listdir("scratch") == []


def test_workers_that_race_to_create_it_all_find_it_set_up(spawn):
    script = f"""
        print("ready")
        input()
        for round in range(5):
            with reslot.open_or_create(f"clinic{{round}}", {RESOURCES}, **{SETUP}) as db:
                print(db.id, db.seq())
    """
    workers = [spawn(script) for _ in range(4)]
    assert [worker.stdout.readline() for worker in workers] == ["ready\n"] * 4
    for worker in workers:
        print(file=worker.stdin, flush=True)
    first, *others = map(finish, workers)
    assert others == [first] * 3 and first[1::2] == ["3"] * 5


def test_a_crash_leaves_no_database_without_them(spawn):
    script = f"""
        for round in range(10**6):
            reslot.create(f"{{sys.argv[1]}}-{{round}}", {RESOURCES}, **{SETUP})
            print(round)
    """
    for attempt in range(5):
        worker = spawn(script, attempt)
        assert worker.stdout.readline() == "0\n"
        time.sleep(attempt / 300)
        worker.kill()
        worker.wait()
    for directory in os.listdir():
        with reslot.open_or_create(directory, RESOURCES, **SETUP) as db:
            assert_is_set_up(db)
