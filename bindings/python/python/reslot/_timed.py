"""The type parameters that say what the times and lengths of results are.

They are `datetime` and `timedelta` if the database has a calendar, and else both are `int`. Only
the application knows which kind it opens, so both are `Any` until it says so:

    db: reslot.Database[datetime, timedelta] = reslot.open("clinic")
"""

from datetime import datetime, timedelta
from types import GenericAlias
from typing import TYPE_CHECKING, Any, Generic

if TYPE_CHECKING:
    # Before Python 3.13 only this TypeVar has a default. Type checkers have it built in.
    from typing_extensions import TypeVar

    TimeT = TypeVar("TimeT", bound=datetime | int, covariant=True, default=Any)
    LengthT = TypeVar("LengthT", bound=timedelta | int, covariant=True, default=Any)
else:
    from typing import TypeVar

    TimeT = TypeVar("TimeT", covariant=True)
    LengthT = TypeVar("LengthT", covariant=True)


class Timed(Generic[TimeT, LengthT]):
    """The base of a class that has both parameters."""

    def __class_getitem__(cls, parameters: Any) -> GenericAlias:
        # `Generic` would reject `Database[datetime]`, since it does not know of the defaults.
        return GenericAlias(cls, parameters)
