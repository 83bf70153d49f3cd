import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import reslot
from conftest import fault, finish

NOBODY = 65534


@pytest.fixture(scope="module")
def server():
    """The URL of a PostgreSQL server of our own, on loopback."""
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb"))
    if initdb is None:
        pytest.skip("PostgreSQL is not installed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # The server refuses to run as root.
    user = NOBODY if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as home:
        os.chown(home, user or -1, -1)

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "-D", "data", *arguments]
            subprocess.run(command, cwd=home, user=user, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "-U", "owner", "-A", "trust", "--no-sync", "--no-locale", "-E", "UTF8")
        run("pg_ctl", "start", "-l", "log", "-o", f"-p {port} -h 127.0.0.1 -k .")
        yield f"postgres://owner:hunter2@127.0.0.1:{port}/postgres"
        run("pg_ctl", "stop", "-m", "immediate")


def test_instances_share_a_schedule_by_its_url(server):
    url = f"{server}?schedule=clinic"
    assert fault(reslot.open, url).code == "not-found"
    with reslot.create(url, ["ana"]) as web, reslot.open(url) as desk:
        web.book("alice", (9, 12))
        assert desk.book("bob", (9, 10)).moves[0].id == "alice"
        assert next(web.follow(after=1, timeout=60)).id == "bob"
        assert "hunter2" not in repr(web) + web.location
        web.backup("copy")
        with reslot.open("copy") as copy:
            assert copy.list() == desk.list()


def test_a_schedule_is_created_with_its_groups_and_capacities(server):
    url = f"{server}?schedule=furnished"
    setup = {"groups": {"all": ["ana"]}, "capacities": {"ana": 2}}
    assert "only a directory" in str(fault(reslot.create, url, ["ana"], private=True, **setup))
    for _ in range(2):
        with reslot.open_or_create(url, ["ana"], **setup) as db, db.read() as view:
            assert {name: getattr(view.settings(), name) for name in setup} == setup
            assert view.seq == 2


def test_a_child_makes_its_own_connection(server, spawn):
    script = """
        db = reslot.create(sys.argv[1], 1)
        db.book("before", (0, 9))
        if not os.fork():
            db.book("child", (0, 9))
            sys.exit()
        os.wait()
        print(db.book("after", (0, 9)).seq)
    """
    assert finish(spawn(script, f"{server}?schedule=forked")) == ["3"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have their own TLS")
def test_the_module_takes_no_openssl_from_python():
    """Python's copy is freed at exit, while a daemon thread may still be connecting."""
    command = ["nm", "--dynamic", reslot._native.__file__]
    symbols = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "PyInit__native" in symbols
    assert not re.search(r" (SSL|OPENSSL|X509)_", symbols)
