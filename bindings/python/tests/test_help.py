"""What `help`, an editor and an annotation make of the package."""

import ast
import inspect
import pydoc
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from typing import get_args, get_origin, get_type_hints

import pytest

import reslot
from reslot import aio


def shown(call):
    return " ".join(pydoc.render_doc(call, renderer=pydoc.plaintext).split())


@pytest.mark.parametrize(
    "owner", [reslot, aio, reslot.Database, aio.Database, reslot.Batch, aio.Batch, reslot.View]
)
def test_help_shows_every_keyword_with_its_description(owner):
    checked = 0
    for name, call in inspect.getmembers(owner, inspect.isfunction):
        for parameter in inspect.signature(call).parameters.values():
            if parameter.kind == parameter.VAR_KEYWORD and not name.startswith("_"):
                (keywords,) = get_args(get_type_hints(call)[parameter.name])
                text = shown(call).replace("- ", "-")
                for keyword, hint in get_type_hints(keywords, include_extras=True).items():
                    assert f" {keyword}: {hint.__metadata__[0]}" in text, name
                    checked += 1
    assert checked


def test_help_tells_either_from_both_and_is_right():
    with reslot.in_memory(["ana", "r1", "r2"]) as db:
        for call in (db.book, db.reschedule, db.free):
            assert 'either of the two, but `also=["r1", "r2"]` means both' in shown(call)
        assert db.book(1, start=1, also=["r1", "r2"]).placed.also == ["r1", "r2"]
        assert db.book(2, start=2, also=[["r1", "r2"]]).placed.also == ["r1"]
        either = db.book(3, start=3, resources=["r1", "r2"]).placed
        assert (either.resource, either.also) == ("r1", [])


def test_every_attribute_of_a_result_has_the_same_doc_in_help_and_in_the_stub():
    stub = ast.parse(Path(reslot.__file__).with_name("_native.pyi").read_text(encoding="utf-8"))
    docs = {
        (owner.name, member.name): ast.get_docstring(member)
        for owner in stub.body
        if isinstance(owner, ast.ClassDef)
        for member in owner.body
        if isinstance(member, ast.FunctionDef)
    }
    results = [kind for kind in vars(reslot).values() if hasattr(kind, "_restore")]
    assert reslot.Appointment in results
    for kind in results:
        for name, attribute in inspect.getmembers(kind, inspect.isgetsetdescriptor):
            in_the_stub = docs.get((kind.__name__, name)) or docs[("_Settings", name)]
            assert attribute.__doc__ == in_the_stub, (kind, name)


def test_annotations_with_time_types_can_be_evaluated():
    for kind in (reslot.Database, aio.Database, reslot.View, reslot.Appointment, reslot.Stats):
        assert get_origin(kind[datetime, timedelta]) is get_origin(kind[datetime]) is kind
    for kind in (reslot.Receipt, reslot.Refused, reslot.Seat):
        assert get_args(kind[int]) == (int,)


def test_the_package_works_without_docstrings():
    script = "import reslot.aio; print(reslot.in_memory(1).book(7, start=9).id)"
    assert subprocess.check_output([sys.executable, "-OO", "-c", script], text=True) == "7\n"
