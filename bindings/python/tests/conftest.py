import subprocess
import sys
import textwrap
from datetime import datetime
from typing import get_args
from zoneinfo import ZoneInfo

import pytest

import reslot

BERLIN = ZoneInfo("Europe/Berlin")


def at(hour, minute=0, day=4):
    return datetime(2031, 3, day, hour, minute, tzinfo=BERLIN)


def names_in(alias):
    return {name for literal in get_args(alias) for name in get_args(literal)}


def refusal(call, *args, **kwargs):
    with pytest.raises(reslot.Refused) as raised:
        call(*args, **kwargs)
    return raised.value


def fault(call, *args, **kwargs):
    with pytest.raises(reslot.Error) as raised:
        call(*args, **kwargs)
    return raised.value


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def shop():
    with reslot.create("shop", resources=["ana"]) as db:
        yield db


@pytest.fixture
def clinic():
    settings = {"zone": "Europe/Berlin", "slot": "15m", "clock": "manual"}
    with reslot.create("clinic", ["ana", "ben", "room"], **settings) as db:
        yield db


@pytest.fixture
def spawn():
    """Starts scripts in other processes, and ends those that outlive the test."""
    started = []

    def start(script, *arguments):
        source = "import os, sys, reslot\n" + textwrap.dedent(script)
        command = [sys.executable, "-u", "-c", source, *map(str, arguments)]
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        started.append(subprocess.Popen(command, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def finish(process):
    """What it has printed, once it has ended well."""
    printed, errors = process.communicate(timeout=100)
    assert (process.returncode, errors) == (0, "")
    return printed.split()
