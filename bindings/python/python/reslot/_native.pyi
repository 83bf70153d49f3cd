import builtins
from collections.abc import Iterable
from datetime import timedelta, tzinfo
from types import GenericAlias
from typing import Any, Generic, Literal, Self, TypeAlias, final, type_check_only

from ._errors import Error, Refused
from ._timed import LengthT, TimeT
from .types import Choose, Clock, Hindrance, Id, Location, Op, Policy, Prefer, Reason, Trim
from .types import Request as JsonRequest

__all__ = [
    "VERSION",
    "Appointment",
    "Check",
    "Closure",
    "Group",
    "Handle",
    "Move",
    "Obstacle",
    "Opening",
    "Placement",
    "Queries",
    "Receipt",
    "Refusal",
    "Request",
    "Salvage",
    "Seat",
    "Settings",
    "Stats",
    "Stop",
    "Tightest",
    "View",
    "salvage",
]

VERSION: str

@type_check_only
class _Record:
    def to_json(self) -> dict[str, Any]:
        """The JSON form as a dictionary, with times as text, ready for `json.dumps`."""
    def __class_getitem__(cls, key: Any) -> GenericAlias: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Seat(_Record, Generic[TimeT]):
    """Where an appointment takes place."""
    @property
    def resource(self) -> str:
        """The main resource."""
    @property
    def start(self) -> TimeT:
        """When the appointment begins."""
    @property
    def also(self) -> list[str]:
        """The further resources, one for each entry of the booking's `also`."""

@final
class Move(_Record, Generic[TimeT]):
    """An appointment's change of seat."""
    @property
    def id(self) -> str:
        """The appointment that moved."""
    @property
    def from_(self) -> Seat[TimeT]:
        """The seat that it had."""
    @property
    def to(self) -> Seat[TimeT]:
        """The seat that it has now."""
    @property
    def revision(self) -> int:
        """Its revision after the move."""

@final
class Placement(_Record, Generic[TimeT]):
    """An occurrence of a series, or an appointment that got a seat after waiting."""
    @property
    def id(self) -> str:
        """The appointment."""
    @property
    def placed(self) -> Seat[TimeT] | Any:
        """Its seat, or None if it is an occurrence that waits."""
    @property
    def revision(self) -> int:
        """Its revision now."""

@final
class Receipt(_Record, Generic[TimeT]):
    """A committed request, and everything that it changed."""
    @property
    def status(self) -> Literal["ok"]:
        """Always "ok"."""
    @property
    def seq(self) -> int:
        """The number of the request. Each commit has the next number."""
    @property
    def op(self) -> Op:
        """The kind of request."""
    @property
    def id(self) -> str | None:
        """The appointment or the series that the request names, if any."""
    @property
    def via(self) -> Literal["chain", "reservations"] | None:
        """Which method chose the seat, if this request gave the appointment one."""
    @property
    def placed(self) -> Seat[TimeT] | Any:
        """The appointment's seat now. None if it waits, was cancelled or is a series."""
    @property
    def revision(self) -> int | None:
        """The appointment's revision now."""
    @property
    def moves(self) -> list[Move[TimeT]]:
        """The other appointments whose seat changed."""
    @property
    def unplaced(self) -> list[str]:
        """The ids of the appointments that lost their seat, and now wait."""
    @property
    def promoted(self) -> list[Placement[TimeT]]:
        """The appointments that were waiting, and got a seat."""
    @property
    def staying(self) -> list[str]:
        """The ids of the appointments that have begun, and keep a seat that was closed."""
    @property
    def occurrences(self) -> list[Placement[TimeT]]:
        """The occurrences of a series that was booked or confirmed."""
    @property
    def skipped(self) -> list[str]:
        """The ids of the occurrences that were left out."""
    @property
    def cancelled(self) -> list[str]:
        """The ids of the occurrences that were cancelled."""
    @property
    def expired(self) -> list[str]:
        """The ids of the holds that lapsed."""
    @property
    def purged(self) -> int:
        """How many old appointments a `purge` forgot."""
    @property
    def nothing_closed(self) -> bool:
        """Whether a `reopen` found nothing closed."""
    @property
    def message(self) -> str | None:
        """What to tell the user if a `reopen` found nothing closed."""
    @property
    def dry_run(self) -> bool:
        """Whether this is a preview, which committed nothing."""
    @property
    def outcome(self) -> str | None:
        """In a preview, the token to give as `expect` to commit exactly this."""
    @property
    def request(self) -> dict[str, Any] | None:
        """The request in its JSON form, if the feed was read with `requests=True`."""

@final
class Obstacle(_Record):
    """An appointment that is in the way of a refused booking."""
    @property
    def id(self) -> str:
        """The appointment."""
    @property
    def why(self) -> Hindrance:
        """Why it was not moved out of the way."""

@final
class Refusal(_Record, Generic[TimeT]):
    """What a `Refused` holds."""
    @property
    def status(self) -> Literal["refused"]:
        """Always "refused"."""
    @property
    def op(self) -> Op:
        """The kind of request."""
    @property
    def id(self) -> str | None:
        """The appointment or the series that the request names, if any."""
    @property
    def reason(self) -> Reason:
        """The cause, for programs."""
    @property
    def message(self) -> str:
        """The cause, for people."""
    @property
    def alternatives(self) -> list[Seat[TimeT]]:
        """The nearest seats that could be booked without moving anyone."""
    @property
    def occurrence(self) -> str | None:
        """The id of the occurrence of a series that could not be booked."""
    @property
    def stretch(self) -> tuple[TimeT, TimeT] | None:
        """For "full", the two ends of the time that is full."""
    @property
    def closed(self) -> bool:
        """For "full", whether nothing that was asked for is open."""
    @property
    def needed(self) -> int | None:
        """For "too-many-moves", how many moves it would take."""
    @property
    def at_least(self) -> int | None:
        """For "gave-up", how many moves it is proved to take at least."""
    @property
    def revision(self) -> int | None:
        """For "stale", the appointment's revision now."""
    @property
    def resources(self) -> list[str]:
        """The resources that are the bottleneck."""
    @property
    def clients(self) -> list[str]:
        """The clients that are the bottleneck."""
    @property
    def in_the_way(self) -> list[Obstacle]:
        """Up to ten of the appointments that are in the way. Show them to staff only."""
    @property
    def dry_run(self) -> bool:
        """Whether this is a preview."""
    @property
    def index(self) -> int | None:
        """In a transaction, the position of the refused request, counted from 0."""

@final
class Appointment(_Record, Generic[TimeT, LengthT]):
    """An accepted booking, as it stands now."""
    @property
    def id(self) -> str:
        """The application's id for it, always as text."""
    @property
    def resource(self) -> str | None:
        """Its main resource, or None while it waits."""
    @property
    def start(self) -> TimeT | None:
        """When it begins, or None while it waits."""
    @property
    def end(self) -> TimeT | None:
        """When it ends, or None while it waits."""
    @property
    def also(self) -> list[str]:
        """The further resources that it has, all at once."""
    @property
    def revision(self) -> int:
        """How often it has changed."""
    @property
    def waiting(self) -> bool:
        """Whether it is on the waiting list."""
    @property
    def pinned(self) -> bool:
        """Whether it is never moved automatically."""
    @property
    def length(self) -> LengthT:
        """How long it takes."""
    @property
    def windows(self) -> list[tuple[TimeT, TimeT]]:
        """When the client is free: the two ends of each window."""
    @property
    def resources(self) -> list[str] | None:
        """The resources of which any one may serve it, or None if all may."""
    @property
    def also_from(self) -> list[list[str] | Literal["*"]]:
        """The lists from which it takes its further resources, one from each."""
    @property
    def clients(self) -> list[str]:
        """Who attends, always as text."""
    @property
    def prefer(self) -> Prefer | None:
        """Its own choice among free seats, or None if it follows the database's."""
    @property
    def max_moves(self) -> int | None:
        """Its own limit on moves, or None if it follows the database's."""
    @property
    def note(self) -> str:
        """The application's own text."""
    @property
    def places(self) -> int:
        """How much it takes of the capacity of its main resource."""
    @property
    def before(self) -> LengthT:
        """For how long it holds its resources before it begins."""
    @property
    def after(self) -> LengthT:
        """For how long it holds its resources after it ends."""
    @property
    def step(self) -> LengthT | None:
        """The distance between the starts that it may take, if it has set one."""
    @property
    def offset(self) -> LengthT:
        """How long after a multiple of `step` those starts are."""
    @property
    def hold_until(self) -> TimeT | None:
        """When it lapses, if it is a hold."""
    @property
    def series(self) -> str | None:
        """The id of the series that it belongs to, if any."""
    @property
    def urgent(self) -> bool:
        """Whether it ignores the lead and the horizon."""
    @property
    def lost_seat(self) -> Seat[TimeT] | None:
        """The seat that a closure took from it, while it waits for another."""

@final
class Opening(_Record, Generic[TimeT]):
    """A start that could be booked now."""
    @property
    def resource(self) -> str:
        """A resource that could serve the booking."""
    @property
    def start(self) -> TimeT:
        """When the booking could begin."""
    @property
    def also(self) -> list[str]:
        """The further resources that it would take."""
    @property
    def moves(self) -> int:
        """How many other appointments would move."""

@final
class Closure(_Record, Generic[TimeT]):
    """A stretch of time in which the same resources are closed under one name."""
    @property
    def from_(self) -> TimeT:
        """When it begins."""
    @property
    def to(self) -> TimeT:
        """When it ends."""
    @property
    def window(self) -> tuple[TimeT, TimeT]:
        """Both ends, to give as the `window` of a call."""
    @property
    def resources(self) -> list[str]:
        """The closed resources."""
    @property
    def name(self) -> str | None:
        """What it is called, if anything."""

@final
class Group(_Record):
    """A name for some resources."""
    @property
    def name(self) -> str:
        """What it is called."""
    @property
    def resources(self) -> list[str]:
        """The resources and the other groups that it lists."""

@type_check_only
class _Settings(_Record, Generic[LengthT]):
    @property
    def resources(self) -> list[str]:
        """The resources in service."""
    @property
    def zone(self) -> str | None:
        """The name of the time zone, or None without a calendar."""
    @property
    def slot(self) -> timedelta | None:
        """The length of a slot, or None without a calendar."""
    @property
    def clock(self) -> Clock | None:
        """What moves the present, or None without a calendar."""
    @property
    def hours(self) -> str | None:
        """The opening hours, or None if it is always open."""
    @property
    def holidays(self) -> int:
        """How many days are holidays."""
    @property
    def own_hours(self) -> dict[str, str]:
        """The opening hours of each resource that has its own."""
    @property
    def capacities(self) -> dict[str, int]:
        """The capacity of each resource for which that is not 1."""
    @property
    def groups(self) -> dict[str, list[str]]:
        """The members of each group."""
    @property
    def policy(self) -> Policy:
        """Which method decides the moves."""
    @property
    def trim(self) -> Trim | None:
        """How wide windows are trimmed, if the policy is "reservations"."""
    @property
    def prefer(self) -> Prefer:
        """The choice among free seats, for a booking that states none."""
    @property
    def choose(self) -> Choose:
        """The choice among the resources that are free at one time."""
    @property
    def notice(self) -> LengthT:
        """How much of the near future nobody is moved out of or into."""
    @property
    def lead(self) -> LengthT:
        """How near to the present a new start may be."""
    @property
    def horizon(self) -> LengthT | None:
        """How far from the present a new start may be, or None for no limit."""
    @property
    def max_moves(self) -> int | None:
        """The most others that may move for one booking, or None for no limit."""
    @property
    def retention(self) -> int:
        """How many receipts and retry keys are kept."""

@final
class Settings(_Settings[LengthT]):
    """The stored settings."""

@final
class Stats(_Settings[LengthT], Generic[TimeT, LengthT]):
    """The schedule in figures, and its settings."""
    @property
    def appointments(self) -> int:
        """How many appointments there are."""
    @property
    def seated(self) -> int:
        """How many of them have a seat."""
    @property
    def waiting(self) -> int:
        """How many of them are on the waiting list."""
    @property
    def pinned(self) -> int:
        """How many of them are pinned."""
    @property
    def held(self) -> int:
        """How many of them are holds."""
    @property
    def off_plan(self) -> int | None:
        """Under the policy "reservations", how many are not where the plan has them."""
    @property
    def now(self) -> TimeT | None:
        """The present as of the last request. A calendar has none before the first."""
    @property
    def seq(self) -> int:
        """The number of the last request."""
    @property
    def expired(self) -> int:
        """The number of the last receipt that the feed no longer has."""
    @property
    def slack(self) -> float | None:
        """The open seats for each one that is needed, where there are fewest."""
    @property
    def tightest(self) -> Tightest[TimeT] | None:
        """The stretch of time that `slack` is about."""
    @property
    def guarantee(self) -> str:
        """Whether the paper's bound on moves is in force."""

@final
class Tightest(_Record, Generic[TimeT]):
    """The stretch of time with the fewest open seats for each one that is needed."""
    @property
    def from_(self) -> TimeT:
        """When it begins."""
    @property
    def to(self) -> TimeT:
        """When it ends."""
    @property
    def window(self) -> tuple[TimeT, TimeT]:
        """Both ends, to give as the `window` of a call."""
    @property
    def seats(self) -> int:
        """How many open seats it has, counted in places."""
    @property
    def needed(self) -> int:
        """How many of them are needed."""

@final
class Check(_Record):
    """The report on a database that has passed its check."""
    @property
    def seq(self) -> int:
        """The number of the last request."""
    @property
    def appointments(self) -> int:
        """How many appointments there are."""
    @property
    def notes(self) -> list[str]:
        """What is probably not as meant in the opening hours, a sentence for each."""

@final
class Salvage(_Record):
    """What was saved from a damaged directory, and what could not be."""
    @property
    def database(self) -> str:
        """Where the copy is."""
    @property
    def seq(self) -> int:
        """The number of the last request that the copy includes."""
    @property
    def last_seen(self) -> int:
        """The highest number of which there was any trace. Those after `seq` are lost."""
    @property
    def damage(self) -> list[str]:
        """The damage that was found, a sentence for each."""

def salvage(damaged: Location, destination: Location) -> Salvage: ...

_Fields: TypeAlias = dict[str, Any]

@final
class Request: ...

@final
class Stop:
    def __new__(cls) -> Self: ...
    def set(self) -> None: ...

@final
class Queries:
    def get(self, id: Id) -> Appointment | None: ...
    def list(self, fields: _Fields) -> builtins.list[Appointment]: ...
    def free(self, fields: _Fields) -> builtins.list[Opening]: ...
    def closures(self, fields: _Fields) -> builtins.list[Closure]: ...
    def open_windows(self, fields: _Fields) -> builtins.list[tuple[Any, Any]]: ...
    def plan(self, fields: _Fields) -> builtins.list[dict[str, Any]] | None: ...
    def groups(self) -> builtins.list[Group]: ...
    def now(self) -> Any: ...
    def settings(self) -> Settings: ...
    def stats(self) -> Stats: ...

@final
class View:
    @property
    def seq(self) -> int: ...
    @property
    def closed(self) -> bool: ...
    def close(self) -> None: ...
    def queries(self) -> Queries: ...

@final
class Handle:
    @staticmethod
    def open(how: str, location: Location, fields: _Fields, stop: Stop | None) -> Handle: ...
    @staticmethod
    def in_memory(fields: _Fields) -> Handle: ...
    def stopped_by(self, stop: Stop) -> Handle: ...
    @property
    def location(self) -> str: ...
    @property
    def id(self) -> str: ...
    @property
    def zone(self) -> tzinfo | None: ...
    @property
    def closed(self) -> bool: ...
    def close(self) -> None: ...
    def request(self, op: Op, fields: _Fields) -> Request: ...
    def parse(self, request: JsonRequest) -> Request: ...
    def send(self, op: Op, fields: _Fields, dry_run: bool) -> Receipt: ...
    def submit(self, request: JsonRequest, dry_run: bool) -> Receipt: ...
    def batch(
        self, requests: Iterable[JsonRequest], dry_run: bool
    ) -> builtins.list[Receipt | Refused]: ...
    def transaction(
        self, requests: Iterable[JsonRequest], dry_run: bool
    ) -> builtins.list[Receipt]: ...
    def queries(self) -> Queries: ...
    def read(self) -> View: ...
    def export(self, fields: _Fields) -> str: ...
    def changes(self, fields: _Fields) -> builtins.list[Receipt]: ...
    def seq(self) -> int: ...
    def last_expired(self) -> int: ...
    def check(self) -> Check: ...
    def snapshot(self) -> int: ...
    def snapshot_failure(self) -> Error | None: ...
    def compact(self) -> int: ...
    def backup(self, destination: Location) -> int: ...
