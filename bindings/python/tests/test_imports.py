"""Exceptions can be caught by their public names, however often the package is imported."""

import subprocess
import sys

import pytest

from conftest import finish

CATCHING = """
import reslot
db = reslot.in_memory(1)
for id, kind in ("nobody", reslot.Refused), (7.5, reslot.Error):
    try:
        db.cancel(id)
    except kind:
        print("caught", flush=True)
"""


def test_a_second_interpreter_is_told_what_to_set(spawn):
    # This is the kind of interpreter that mod_wsgi starts.
    pytest.importorskip("_testcapi")
    second = """if True:
        try:
            import reslot
        except ImportError as error:
            print("WSGIApplicationGroup %{GLOBAL}" in str(error), flush=True)
    """
    script = """
        import _testcapi
        _testcapi.run_in_subinterp(sys.argv[1])
        exec(sys.argv[2])
    """
    assert finish(spawn(script, second, CATCHING)) == ["True", "caught", "caught"]


def test_the_one_interpreter_need_not_be_the_main_one():
    pytest.importorskip("_testcapi")
    script = "import sys, _testcapi; _testcapi.run_in_subinterp(sys.argv[1])"
    command = [sys.executable, "-c", script, CATCHING]
    printed = subprocess.run(command, check=True, capture_output=True, text=True, timeout=100)
    assert (printed.stdout.split(), printed.stderr) == (["caught", "caught"], "")


def test_a_package_that_is_imported_again_raises_its_new_classes(spawn):
    script = """
        for _ in range(2):
            exec(sys.argv[1])
            for name in [name for name in sys.modules if name.startswith("reslot")]:
                del sys.modules[name]
    """
    assert finish(spawn(script, CATCHING)) == ["caught"] * 4
