"""reslot beside the bookings table that one would write with `sqlite3`, at equal durability.

Run it with a release build installed: `python benches/beside_sqlite.py [DIRECTORY]`. Both sides
sync every commit, allow other writers, seat each client in the first free seat of their window, and
record the change for a feed. They take turns, round by round, and each figure is a median.
"""

import itertools
import random
import sqlite3
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

import reslot

RESOURCES = 10
SLOTS_A_DAY = 32
#: Clients book up to a month ahead, and are free for 1 to 16 slots.
HORIZON, WIDEST = 30 * SLOTS_A_DAY, 16
PERCENT_FULL = 80
BATCH = 1000
ROUNDS = 101

Client = tuple[str, int, int]
Work = TypeVar("Work")


class Diary(Protocol):
    """Each method returns how many it has seated or found."""

    def book(self, clients: Sequence[Client]) -> int: ...
    def book_singly(self, clients: Sequence[Client]) -> int: ...
    def look_up(self, ids: Sequence[str]) -> int: ...
    def list_days(self, days: Sequence[int]) -> int: ...


class Sqlite:
    """The schema and the queries of benches/speed/sqlite.rs. It never moves anyone."""

    def __init__(self, directory: Path) -> None:
        self.db = sqlite3.connect(directory / "bookings.sqlite", isolation_level=None)
        self.db.executescript("""
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = FULL;
            PRAGMA cache_size = -262144;
            CREATE TABLE bookings (
                start INTEGER NOT NULL, resource INTEGER NOT NULL, id TEXT NOT NULL UNIQUE,
                free_from INTEGER NOT NULL, free_to INTEGER NOT NULL,
                PRIMARY KEY (start, resource)
            ) WITHOUT ROWID;
            CREATE TABLE outbox (seq INTEGER PRIMARY KEY, id TEXT, resource INTEGER, start INTEGER);
        """)

    def book(self, clients: Sequence[Client]) -> int:
        execute, seated = self.db.cursor().execute, 0
        taken = "SELECT start, resource FROM bookings WHERE start >= ? AND start < ? ORDER BY 1, 2"
        execute("BEGIN IMMEDIATE")
        for id, free_from, free_to in clients:
            start, resource = free_from, 0
            for seat in execute(taken, (free_from, free_to)):
                if seat != (start, resource):
                    break
                resource += 1
                if resource == RESOURCES:
                    start, resource = start + 1, 0
            if start < free_to:
                row = (start, resource, id, free_from, free_to)
                execute("INSERT INTO bookings VALUES (?, ?, ?, ?, ?)", row)
                execute("INSERT INTO outbox VALUES (NULL, ?, ?, ?)", (id, resource, start))
                seated += 1
        execute("COMMIT")
        return seated

    def book_singly(self, clients: Sequence[Client]) -> int:
        return sum(self.book([client]) for client in clients)

    def look_up(self, ids: Sequence[str]) -> int:
        execute = self.db.cursor().execute
        query = "SELECT id, start, resource, free_from, free_to FROM bookings WHERE id = ?"
        rows = (execute(query, (id,)).fetchone() for id in ids)
        return len([(row[1], row[2]) for row in rows if row])

    def list_days(self, days: Sequence[int]) -> int:
        query = """SELECT id, start, resource, free_from, free_to FROM bookings
                   WHERE start >= ? AND start < ? ORDER BY start, resource"""
        rows = (row for day in days for row in self.db.execute(query, slots_of(day)))
        return len([(row[0], row[1], row[2]) for row in rows])


class Reslot:
    """With its defaults, so it also moves people to make room."""

    def __init__(self, directory: Path) -> None:
        self.db = reslot.create(directory / "bookings", RESOURCES)

    def book(self, clients: Sequence[Client]) -> int:
        requests = [{"id": id, "from": start, "to": end} for id, start, end in clients]
        return sum(isinstance(answer, reslot.Receipt) for answer in self.db.batch(requests))

    def book_singly(self, clients: Sequence[Client]) -> int:
        seated = 0
        for id, free_from, free_to in clients:
            try:
                self.db.book(id, window=(free_from, free_to))
                seated += 1
            except reslot.Refused:
                pass
        return seated

    def look_up(self, ids: Sequence[str]) -> int:
        return len([(found.start, found.resource) for found in map(self.db.get, ids) if found])

    def list_days(self, days: Sequence[int]) -> int:
        listed = (found for day in days for found in self.db.list(slots_of(day)))
        return len([(found.id, found.start, found.resource) for found in listed])


def slots_of(day: int) -> tuple[int, int]:
    return day * SLOTS_A_DAY, (day + 1) * SLOTS_A_DAY


def name(number: int) -> str:
    """Ascending ids are the best case for SQLite's index."""
    return f"c{number:08}"


def arrivals(rng: random.Random) -> Iterator[Client]:
    for number in itertools.count():
        free_from = number * 100 // (RESOURCES * PERCENT_FULL) + rng.randrange(HORIZON)
        yield name(number), free_from, free_from + rng.randint(1, WIDEST)


def race(
    title: str,
    diaries: Sequence[Diary],
    make: Callable[[], Sequence[Work]],
    run: Callable[[Diary, Sequence[Work]], int],
) -> None:
    """Give both the same work in each round, and print the time for one piece of it."""
    seconds: list[list[float]] = [[], []]
    counts = [0, 0]
    for number in range(ROUNDS):
        work = make()
        for side in (0, 1) if number % 2 else (1, 0):
            began = time.perf_counter()
            counts[side] += run(diaries[side], work)
            seconds[side].append((time.perf_counter() - began) / len(work))
    ours, theirs = (statistics.median(times) * 1e6 for times in seconds)
    ratio = statistics.median(peer / own for own, peer in zip(*seconds, strict=True))
    print(f"| {title} | {ours:.1f} | {theirs:.1f} | {ratio:.2f} | {counts[0]:,} / {counts[1]:,} |")


def main(parent: str | None) -> None:
    rng = random.Random(1)
    clients, booked = arrivals(rng), ROUNDS * BATCH
    days = booked * 100 // (RESOURCES * PERCENT_FULL * SLOTS_A_DAY)
    print(f"Python {sys.version.split()[0]}, SQLite {sqlite3.sqlite_version}\n")
    print("| Work | reslot, µs | sqlite3, µs | Times as fast | Seated or found |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory(dir=parent) as directory:
        ours, theirs = Reslot(Path(directory)), Sqlite(Path(directory))
        both: list[Diary] = [ours, theirs]
        race(
            f"A booking in a batch of {BATCH:,}",
            both,
            lambda: list(itertools.islice(clients, BATCH)),
            lambda diary, work: diary.book(work),
        )
        race(
            "A single booking",
            both,
            lambda: list(itertools.islice(clients, 20)),
            lambda diary, work: diary.book_singly(work),
        )
        race(
            "A look-up by id",
            both,
            lambda: [name(rng.randrange(booked)) for _ in range(500)],
            lambda diary, work: diary.look_up(work),
        )
        race(
            "A day's list",
            both,
            lambda: [rng.randrange(30, days) for _ in range(10)],
            lambda diary, work: diary.list_days(work),
        )
        ours.db.close()
        theirs.db.close()


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
