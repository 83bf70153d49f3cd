"""Refusals, which are ordinary answers, and faults."""

from typing import Any, Generic, Literal

from ._native import Obstacle, Refusal, Seat
from ._timed import TimeT
from .types import Code, Op, Reason


class Refused(Exception, Generic[TimeT]):
    """A request was turned down, and changed nothing. This is an answer, so it is no `Error`.

    It has the attributes that `help(reslot.Refusal)` explains.
    """

    status: Literal["refused"]
    op: Op
    id: str | None
    reason: Reason
    message: str
    #: The nearest seats that could be booked without moving anyone.
    alternatives: list[Seat[TimeT]]
    #: The occurrence of a series that could not be booked.
    occurrence: str | None
    #: For "full": the time that is full, and whether nothing that was asked for is open.
    stretch: tuple[TimeT, TimeT] | None
    closed: bool
    #: For "too-many-moves", how many it would take.
    needed: int | None
    #: For "gave-up", how many moves it is proved to take at least.
    at_least: int | None
    #: For "stale", the appointment's revision now.
    revision: int | None
    #: The resources or the clients that are the bottleneck.
    resources: list[str]
    clients: list[str]
    #: Up to ten of the appointments that are in the way. Show them to staff only.
    in_the_way: list[Obstacle]
    dry_run: bool
    #: In a transaction, the position of the request.
    index: int | None

    def __init__(self, refusal: Refusal[TimeT]) -> None:
        super().__init__(refusal)
        for name in Refused.__annotations__:
            setattr(self, name, getattr(refusal, name))

    def to_json(self) -> dict[str, Any]:
        """The JSON form as a dictionary, with times as text, ready for `json.dumps`."""
        refusal: Refusal = self.args[0]
        return refusal.to_json()

    def __str__(self) -> str:
        return self.message

    def __repr__(self) -> str:
        return "Refused" + repr(self.args[0]).removeprefix("Refusal")


class Error(Exception):
    """A fault: the database could not do its job. `code` says which kind."""

    code: Code


class NotFoundError(Error):
    """There is no database there."""


class AlreadyExistsError(Error):
    """A database cannot be created there, because the place is in use."""


class LockedError(Error):
    """Another writer does not share the directory, or the turn to write did not come in time."""


class DamagedError(Error):
    """The stored data fails its checks. `salvage` copies what is good."""


class OutcomeUnknownError(Error):
    """A commit may or may not be durable. Reopen, and send it again with its `key`."""


class ClosedError(Error):
    """The handle has been closed."""


class ExpiredError(Error):
    """The feed no longer has the receipts that were asked for."""

    #: The earliest that it still has.
    oldest: int


class InvalidError(Error, ValueError):
    """An argument has a value that cannot be used."""


class ArgumentError(Error, TypeError):
    """An argument is unknown, missing or of the wrong type."""


_CLASSES: dict[Code, type[Error]] = {
    "not-found": NotFoundError,
    "already-exists": AlreadyExistsError,
    "locked": LockedError,
    "damaged": DamagedError,
    "outcome-unknown": OutcomeUnknownError,
    "closed": ClosedError,
    "expired": ExpiredError,
    "invalid": InvalidError,
    "bad-argument": ArgumentError,
}

# Tracebacks and pickles should have the public names.
for _class in (Refused, Error, *_CLASSES.values()):
    _class.__module__ = "reslot"


def from_code(code: Code, message: str, oldest: int | None = None) -> Error:
    """The exception for a fault."""
    error = _CLASSES.get(code, Error)(message)
    error.code = code
    if isinstance(error, ExpiredError) and oldest is not None:
        error.oldest = oldest
    return error
