"""Arguments may be given by keyword in any order, and a swapped pair is recognised."""

import asyncio
import inspect

import pytest

import reslot
from conftest import at, fault

MORNING = (at(9), at(12))
TEXT = ("2031-03-04 09:00", "2031-03-04 12:00")

PAIRS = [
    ("book", {"id": 7, "window": MORNING}),
    ("reschedule", {"id": "al", "window": TEXT}),
    ("close_resources", {"resources": "ben", "window": MORNING}),
    ("close_resources", {"resources": ["ben", "room"], "window": TEXT}),
    ("close_resources", {"resources": None, "window": MORNING}),
    ("reopen", {"resources": "ben", "window": "2031-03-04"}),
    ("open_resources", {"resources": ["ben"], "window": MORNING}),
    ("busy", {"name": "private", "window": MORNING}),
    ("set_capacity", {"resources": "room", "capacity": 3}),
    ("set_group", {"group": "doctors", "resources": ["ana", "ben"]}),
    ("set_hours", {"hours": "Mo-Fr 09:00-17:00", "resources": ["ben"]}),
    ("open_windows", {"resource": "ana", "window": MORNING}),
    ("list", {"window": MORNING, "resource": "ana"}),
]


@pytest.mark.parametrize(("name", "pair"), PAIRS)
def test_keywords_work_and_a_swap_is_named(clinic, name, pair):
    clinic.book("al", MORNING, resource="ana")
    error = fault(getattr(clinic, name), *reversed(pair.values()))
    assert "swapped" in str(error) and all(keyword in str(error) for keyword in pair)
    assert clinic.seq() == 1
    assert getattr(clinic, name)(**dict(reversed(pair.items())))


def test_blocks_and_asyncio_name_a_swap_too(clinic):
    async def story():
        async with reslot.aio.open("clinic") as db:
            with pytest.raises(reslot.ArgumentError, match="swapped"):
                await db.open_windows(MORNING, "ana")

    asyncio.run(story())
    with clinic.batch() as block:
        assert "swapped" in str(fault(block.set_capacity, 3, "room"))
        assert "swapped" in str(fault(block.set_hours, "ana", hours="Mo 09:00-17:00"))


def test_other_mistakes_are_not_called_swaps(clinic):
    for error in [
        fault(clinic.close_resources, "ana", "soon"),
        fault(clinic.book, "al", MORNING, length=1.5),
        fault(clinic.set_capacity, "room", "three"),
        fault(clinic.open_windows, "anna", MORNING),
    ]:
        assert "swapped" not in str(error)


def test_no_argument_must_be_given_by_position(clinic):
    for owner in (reslot, clinic):
        for name, call in inspect.getmembers(owner, inspect.isroutine):
            if not name.startswith("_"):
                parameters = inspect.signature(call).parameters.values()
                assert all(one.kind != one.POSITIONAL_ONLY for one in parameters), name
