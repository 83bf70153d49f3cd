"""Helps a caller to find the keywords of a call."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ._errors import from_code

Call = TypeVar("Call", bound=Callable[..., Any])


def one_by_position(method: Call) -> Call:
    """Explain the mistake when a method that takes one argument by position is given more.

    Most calls take the resources first and the rest after them. Where a call does not, Python's own
    error would only count the arguments.
    """
    code = method.__code__
    first, *others = code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount]

    @functools.wraps(method)
    def checked(self: object, /, *positional: object, **keywords: object) -> object:
        if len(positional) + (first in keywords) > 1:
            raise from_code(
                "bad-argument",
                f"`{method.__name__}` takes only `{first}` by position, so its arguments may be "
                f"swapped: write {method.__name__}({first}=..., {others[0]}=...)",
            )
        return method(self, *positional, **keywords)

    return cast(Call, checked)
