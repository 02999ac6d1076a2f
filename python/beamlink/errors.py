"""The project's exceptions, and the checks that raise them with a usable message."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real


class BadInput(ValueError):
    """A setting or a file that cannot be used. The message names the cause and the fix."""


class BadMessage(ValueError):
    """A control message or feedback word that cannot be decoded."""


class RunFailed(RuntimeError):
    """A run that started and could not finish."""


def check_number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> None:
    """Require a finite number from `low` to `high`; `strict` leaves both ends out."""
    if isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, bool)):
        number = float(value)
        if math.isfinite(number) and (low < number < high if strict else low <= number <= high):
            return
    limits = [f"{'above' if strict else 'at least'} {low:g}"] if low > -math.inf else []
    limits += [f"{'below' if strict else 'at most'} {high:g}"] if high < math.inf else []
    raise BadInput(f"{name} must be a finite number {' and '.join(limits)}".rstrip() + f", not {value!r}")


def check_integer(name: str, value: object, low: int, high: int | None = None) -> None:
    """Require a whole number from `low` to `high`."""
    whole = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    if not (whole and low <= value and (high is None or value <= high)):  # type: ignore[operator]
        limits = f"at least {low}" if high is None else f"from {low} to {high}"
        raise BadInput(f"{name} must be a whole number {limits}, not {value!r}")


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Require one of `choices`, suggesting the nearest."""
    names = list(choices)
    if value not in names:
        nearest = difflib.get_close_matches(str(value), names, n=1)
        hint = f"did you mean {nearest[0]!r}? " if nearest else ""
        raise BadInput(f"unknown {name} {value!r}; {hint}Choose from {', '.join(names)}")
