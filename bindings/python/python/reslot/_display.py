"""The `repr` of results."""

from datetime import datetime, timedelta
from typing import Any, Protocol


class _Record(Protocol):
    def to_json(self) -> dict[str, Any]: ...


def represent(record: _Record) -> str:
    """The class and its attributes, without those that are empty, false or at their default."""
    names = (
        "from_" if key == "from" else key
        for key, value in record.to_json().items()
        if key != "status" and value is not False and value not in (None, [], {})
    )
    shown = ", ".join(f"{name}={_show(getattr(record, name))}" for name in names)
    return f"{type(record).__name__}({shown})"


def _show(value: object) -> str:
    """Like `repr`, but with times as people write them."""
    if isinstance(value, datetime):
        is_whole = value.second == value.microsecond == 0
        return value.isoformat(" ", "minutes" if is_whole else "auto")
    if isinstance(value, timedelta):
        return str(value)
    if isinstance(value, list):
        return f"[{', '.join(map(_show, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(_show, value))})"
    return repr(value)
