"""Helps a caller to find the keywords of a call."""

import functools
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import types
from ._errors import from_code

Call = TypeVar("Call", bound=Callable[..., Any])


def lists_keywords(call: Call) -> Call:
    """Add to the docstring of `call` the keywords of its `**` parameter, for `help` to show.

    They come from the `TypedDict` in `reslot.types` that its annotation, `Unpack[Name]`, names.
    """
    (unpacked,) = (hint for hint in call.__annotations__.values() if hint.startswith("Unpack["))
    keywords = getattr(types, unpacked.removeprefix("Unpack[").removesuffix("]"))
    # Under `python -OO` there are no docstrings.
    if call.__doc__ is not None:
        summary, _, details = call.__doc__.partition("\n")
        paragraphs = [summary, textwrap.dedent(details).strip(), _describe(keywords)]
        call.__doc__ = "\n\n".join(filter(None, paragraphs))
    return call


def _describe(keywords: type) -> str:
    """Each keyword with the description that is in its `Annotated` type."""
    lines = ["Keywords:"]
    for name, hint in keywords.__annotations__.items():
        entry = f"{name}: {hint.__metadata__[0]}"
        lines += textwrap.wrap(entry, 88, initial_indent=" " * 4, subsequent_indent=" " * 8)
    return "\n".join(lines)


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
