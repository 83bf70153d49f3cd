"""The API that was released as a573aa9. Programs depend on all of it, so never edit these tables.

The tests pass when something is added, and fail when something is removed or changed.
`typed_a573aa9.py` does the same for the annotations.
"""

import inspect
from collections.abc import Callable, Coroutine
from typing import Any

import pytest

import reslot
from conftest import fault, names_in
from reslot import aio, types

#: The functions of both `reslot` and `reslot.aio`, with their parameters.
FUNCTIONS = {
    "open": "location, **options",
    "create": "location, resources, **settings",
    "open_or_create": "location, resources, **settings",
    "in_memory": "resources, **settings",
    "salvage": "damaged, destination",
}

#: The methods of both `Database` and `Batch`, with their parameters and the `TypedDict` that
#: lists their other keywords.
REQUESTS = {
    "book": ("id, window=None, **terms", "Booking"),
    "reschedule": ("id, window=None, **terms", "Reschedule"),
    "cancel": ("id, *, from_=None, **more", "Sending"),
    "confirm": ("id, **more", "Sending"),
    "pin": ("id, **more", "Sending"),
    "unpin": ("id, **more", "Sending"),
    "close_resources": ("resources=None, window=None, *, name=None, **more", "OneResource"),
    "reopen": ("resources=None, window=None, *, name=None, **more", "OneResource"),
    "open_resources": ("resources=None, window=None, **more", "OneResource"),
    "busy": ("name, window, *, windows=None, ics=None, resources=None, **more", "OneResource"),
    "advance": ("to, **more", "Sending"),
    "rewind": ("to=None, **more", "Sending"),
    "purge": ("to, **more", "Sending"),
    "add_resource": ("resource=None, **more", "ListedResource"),
    "retire_resource": ("resource=None, **more", "ListedResource"),
    "set_hours": ("hours, *, resources=None, **more", "OneResource"),
    "set_holidays": ("dates=None, *, country=None, **more", "Sending"),
    "set_capacity": ("resources=None, capacity=None, **more", "OneResource"),
    "set_group": ("group, resources, **more", "Sending"),
    "adjust": ("**settings", "Adjustment"),
}

#: The other methods of `Database`. A default of `...` stands for one that is private.
METHODS = {
    "submit": "request, *, dry_run=False",
    "preview": "request",
    "batch": "requests=..., *, dry_run=False",
    "transaction": "requests=..., *, dry_run=False",
    "get": "id",
    "list": "window=None, *, resource=None, client=None, series=None, waiting=False",
    "waiting": "*, client=None",
    "free": "window=None, **search",
    "closures": "window=None",
    "open_windows": "resource, window",
    "plan": "*, allowances=False",
    "export": "format='csv', *, window=None, resource=None, client=None, id=None, title=None",
    "changes": "after=None, *, limit=None, timeout=0, requests=False",
    "follow": "after=None, *, timeout=None, requests=False",
    "backup": "destination",
    **dict.fromkeys(["close", "groups", "now", "settings", "stats", "seq", "last_expired"], ""),
    **dict.fromkeys(["snapshot", "compact", "check"], ""),
}

SETTINGS = """resources zone slot clock hours holidays own_hours capacities groups policy trim
    prefer choose notice lead horizon max_moves retention"""

#: The classes of results, with their attributes.
RESULTS = {
    "Seat": "resource start also",
    "Move": "id from_ to revision",
    "Placement": "id placed revision",
    "Receipt": """status seq op id via placed revision moves unplaced promoted staying occurrences
        skipped cancelled expired purged nothing_closed message dry_run outcome request""",
    "Refusal": """status op id reason message alternatives occurrence stretch closed needed
        revision resources clients dry_run index""",
    "Appointment": """id resource start end also revision waiting pinned length windows resources
        also_from clients prefer max_moves note places before after step offset hold_until series
        urgent lost_seat""",
    "Opening": "resource start also moves",
    "Closure": "from_ to window resources name",
    "Group": "name resources",
    "Settings": SETTINGS,
    "Stats": f"""{SETTINGS} appointments seated waiting pinned held off_plan now seq expired slack
        tightest guarantee""",
    "Tightest": "from_ to window seats needed",
    "Check": "seq appointments notes",
    "Salvage": "database seq last_seen damage",
}

#: The subclasses of `reslot.Error`, with the code that raises each and its built-in base.
ERRORS = {
    "NotFoundError": ("not-found", Exception),
    "AlreadyExistsError": ("already-exists", Exception),
    "LockedError": ("locked", Exception),
    "DamagedError": ("damaged", Exception),
    "OutcomeUnknownError": ("outcome-unknown", Exception),
    "ClosedError": ("closed", Exception),
    "ExpiredError": ("expired", Exception),
    "InvalidError": ("invalid", ValueError),
    "ArgumentError": ("bad-argument", TypeError),
}

SENDING = "key expect dry_run"
NEEDS = "length resources resource also clients before after places step offset urgent"
TERMS = f"{NEEDS} {SENDING} windows start end pinned prefer max_moves note hold hold_until"
RULES = "prefer choose notice lead horizon max_moves retention"
OPTIONS = "read_only shared turn_timeout stale_reads snapshot_every"
SETUP = f"{RULES} zone slot hours clock policy trim"

#: Each `TypedDict` of `reslot.types`, with its keys.
KEYWORDS = {
    "Sending": SENDING,
    "OneResource": f"{SENDING} resource",
    "ListedResource": f"{SENDING} resources",
    "Needs": NEEDS,
    "Terms": TERMS,
    "Booking": f"{TERMS} wait past repeat may_skip same series seat_also",
    "Reschedule": f"{TERMS} revision",
    "Adjustment": f"{SENDING} {RULES}",
    "Search": f"{NEEDS} id max_moves limit",
    "Options": OPTIONS,
    "Setup": SETUP,
    "Creation": f"{SETUP} {OPTIONS} private",
}

#: Each union of literals in `reslot.types`, with its members.
LITERALS = {
    "Op": """book reschedule cancel confirm pin unpin close reopen open busy advance rewind purge
        add-resource retire-resource set-hours set-holidays set-capacity set-group adjust""",
    "Reason": """full too-many-moves gave-up client-busy duplicate-id unknown-id stale key-reused
        past begun too-soon too-far window-too-short unknown-resource duplicate-resource invalid
        over-limit""",
    "Code": """not-found already-exists locked damaged newer-format io outcome-unknown halted
        read-only closed expired invalid unsupported bad-argument forked interrupted internal""",
    "Prefer": "earliest latest spread",
    "Choose": "first least-busy",
    "Policy": "fewest-moves reservations",
    "Trim": "off amortized deamortized",
    "Clock": "system manual",
    "Same": "resource time",
}

ALIASES = "Time Length Window Names Timeout Location Request"


def parameters_of(released: str) -> list[inspect.Parameter]:
    return list(inspect.signature(eval(f"lambda {released}: None")).parameters.values())


def assert_takes(function: Callable[..., Any], released: str) -> None:
    """Check that every call that suited the released parameters means the same to `function`."""
    present = dict(inspect.signature(function).parameters)
    present.pop("self", None)
    order = list(present)
    for position, old in enumerate(parameters_of(released)):
        new = present.pop(old.name, None)
        assert new is not None and new.kind == old.kind, f"{function} has lost {old}"
        assert old.default in (new.default, ...), f"{function} has another default for {old}"
        if old.default is ...:
            assert new.default is not new.empty, f"{function} needs {old.name}"
        if old.kind == old.POSITIONAL_OR_KEYWORD:
            assert order[position] == old.name, f"{function} has moved {old}"
    for added in present.values():
        is_optional = added.default is not added.empty or added.kind == added.VAR_KEYWORD
        assert is_optional, f"{function} needs the new parameter {added}"


def keywords_taken(call: Callable[..., Any], *arguments: object) -> set[str]:
    """The keywords that the native code takes, which it lists when it is given an unknown one."""
    return set(str(fault(call, *arguments, colour=1)).split("it takes ")[1].split(", "))


def test_every_name_is_exported() -> None:
    common = {*FUNCTIONS, "Batch", "Database"}
    for module, names in [
        (reslot, {*common, *RESULTS, *ERRORS, "Error", "Refused"}),
        (aio, {*common, "Connecting"}),
    ]:
        assert names <= set(module.__all__) & set(vars(module))
    assert {*KEYWORDS, *LITERALS, *ALIASES.split()} <= set(vars(types))
    assert isinstance(reslot.__version__, str)


@pytest.mark.parametrize("module", [reslot, aio])
def test_functions_and_methods_keep_their_parameters(module: Any) -> None:
    for name, released in FUNCTIONS.items():
        assert_takes(getattr(module, name), released)
    for name, (released, _) in REQUESTS.items():
        assert_takes(getattr(module.Database, name), released)
        assert_takes(getattr(module.Batch, name), released)
    for name, released in METHODS.items():
        assert_takes(getattr(module.Database, name), released)
    assert_takes(module.Batch.submit, "request")
    for name in ("location", "id", "zone", "closed"):
        assert isinstance(getattr(module.Database, name), property)


def test_handles_and_batches_are_context_managers() -> None:
    for blocking in (reslot.Database, reslot.Batch):
        assert {"__enter__", "__exit__"} <= set(dir(blocking))
    for awaited in (aio.Database, aio.Batch, aio.Connecting):
        assert {"__aenter__", "__aexit__"} <= set(dir(awaited))
    assert issubclass(aio.Connecting, Coroutine)


def test_results_keep_their_attributes() -> None:
    for name, attributes in RESULTS.items():
        assert {*attributes.split(), "to_json"} <= set(dir(getattr(reslot, name))), name


def test_exceptions_keep_their_bases_and_attributes(shop: reslot.Database) -> None:
    for name, (code, base) in ERRORS.items():
        error = reslot._errors.from_code(code, "message", 7)
        assert all(isinstance(error, kind) for kind in (getattr(reslot, name), reslot.Error, base))
        assert (error.code, str(error)) == (code, "message")
    assert reslot._errors.from_code("expired", "message", 7).oldest == 7

    with pytest.raises(reslot.Refused) as raised:
        shop.cancel("nobody")
    assert isinstance(raised.value, Exception) and not isinstance(raised.value, reslot.Error)
    assert {*RESULTS["Refusal"].split(), "to_json"} <= set(dir(raised.value))


def test_annotations_keep_their_keys_and_members() -> None:
    for name, keys in KEYWORDS.items():
        assert set(keys.split()) <= getattr(types, name).__optional_keys__, name
        assert not getattr(types, name).__required_keys__, name
    for name, members in LITERALS.items():
        assert set(members.split()) <= names_in(getattr(types, name)), name


def test_calls_still_take_their_keywords(shop: reslot.Database) -> None:
    for name, (released, keywords) in REQUESTS.items():
        named = [one for one in parameters_of(released) if one.kind != one.VAR_KEYWORD]
        required = [None for one in named if one.default is one.empty]
        # `dry_run` is taken out before the native code sees the keywords.
        taken = keywords_taken(getattr(shop, name), *required) | {"dry_run"}
        assert {*KEYWORDS[keywords].split(), *(one.name for one in named)} <= taken, name
    for call, arguments, keywords in [
        (shop.free, [], "Search"),
        (reslot.open, ["shop"], "Options"),
        (reslot.create, ["new", 1], "Creation"),
        (reslot.open_or_create, ["new", 1], "Creation"),
        (reslot.in_memory, [1], "Setup"),
    ]:
        assert set(KEYWORDS[keywords].split()) <= keywords_taken(call, *arguments), call
