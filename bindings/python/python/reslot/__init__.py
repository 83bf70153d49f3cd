"""An embedded scheduling database.

A client says when they are free. reslot seats them, moving as few others as it can, and commits
the request together with those moves. Begin with `create` or `open`; `reslot.aio` is for asyncio.
"""

import importlib
from typing import TYPE_CHECKING

from . import _native
from ._database import Batch, Database, create, in_memory, open, open_or_create
from ._errors import (
    AlreadyExistsError,
    ArgumentError,
    ClosedError,
    DamagedError,
    Error,
    ExpiredError,
    InvalidError,
    LockedError,
    NotFoundError,
    OutcomeUnknownError,
    Refused,
)
from ._native import (
    Appointment,
    Check,
    Closure,
    Group,
    Move,
    Obstacle,
    Opening,
    Placement,
    Receipt,
    Refusal,
    Salvage,
    Seat,
    Settings,
    Stats,
    Tightest,
    salvage,
)
from ._queries import View

__version__: str = _native.VERSION

__all__ = [
    "AlreadyExistsError",
    "Appointment",
    "ArgumentError",
    "Batch",
    "Check",
    "ClosedError",
    "Closure",
    "DamagedError",
    "Database",
    "Error",
    "ExpiredError",
    "Group",
    "InvalidError",
    "LockedError",
    "Move",
    "NotFoundError",
    "Obstacle",
    "Opening",
    "OutcomeUnknownError",
    "Placement",
    "Receipt",
    "Refusal",
    "Refused",
    "Salvage",
    "Seat",
    "Settings",
    "Stats",
    "Tightest",
    "View",
    "create",
    "in_memory",
    "open",
    "open_or_create",
    "salvage",
]


if TYPE_CHECKING:
    from . import aio as aio
else:

    def __getattr__(name: str) -> object:
        """Import `reslot.aio` when it is first used, since asyncio takes a while to load."""
        if name != "aio":
            raise AttributeError(f"module 'reslot' has no attribute {name!r}")
        return importlib.import_module("reslot.aio")
