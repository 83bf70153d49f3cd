import re
from pathlib import Path
from typing import get_type_hints

import pytest

from conftest import fault, names_in
from reslot import types

PACKAGE = Path(__file__).parent.parent


def run_examples(readme):
    blocks = re.findall(r"```python\n(.*?)```", readme.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_examples_in_the_readme_run(capsys):
    run_examples(PACKAGE / "README.md")
    assert capsys.readouterr().out == "Tell alice: now at 09:30\n"


def test_the_example_in_the_projects_readme_runs():
    run_examples(PACKAGE.parent.parent / "README.md")


@pytest.mark.parametrize(
    ("method", "keywords", "positional"),
    [
        ("book", types.Booking, {"id", "window"}),
        ("reschedule", types.Reschedule, {"id", "window"}),
        ("adjust", types.Adjustment, set()),
        ("free", types.Search, {"window"}),
    ],
)
def test_the_annotations_list_the_keywords_that_are_taken(shop, method, keywords, positional):
    arguments = ["al"] if "id" in positional else []
    taken = str(fault(getattr(shop, method), *arguments, colour=1)).split("it takes ")[1]
    assert set(taken.split(", ")) == set(get_type_hints(keywords)) - {"dry_run"} | positional


@pytest.mark.parametrize(
    ("literal", "sources"),
    [
        (types.Reason, ["src/model/refusal.rs"]),
        (types.Hindrance, ["src/model/obstacle.rs"]),
        (types.Op, ["src/model/action.rs"]),
        (types.Code, ["src/error.rs", "bindings/core/src/fault.rs"]),
    ],
)
def test_the_annotations_list_the_names_that_the_library_has(literal, sources):
    rust = "".join((PACKAGE.parent.parent / source).read_text() for source in sources)
    assert set(re.findall(r'(?:=>|&str =) "([a-z-]+)"', rust)) == names_in(literal)
