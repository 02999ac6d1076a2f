"""Wording that the readers' notes share."""

from collections.abc import Iterable, Sequence
from typing import SupportsInt

from beamlink.errors import BadInput

SHOWN = 9  # the most names that a message lists


def counted(count: SupportsInt, thing: str) -> str:
    return f"{int(count):,} {thing}{'s' * (int(count) != 1)}"


def listed(names: Iterable[str]) -> str:
    ordered = sorted(names)
    shown = ", ".join(name[:40] if name.isprintable() else repr(name[:40]) for name in ordered[:SHOWN])
    return shown + ", ..." * (len(ordered) > SHOWN)


def choose(path: str, names: Sequence[str], wanted: str | int | None, setting: str, notes: list[str]) -> str:
    """The name that `setting` asks for; otherwise the first, with a note if there are others."""
    distinct, kind = set(names), setting.rpartition(".")[2]
    if wanted is None:
        if len(distinct) > 1:
            notes.append(
                f"{path}: following {kind} {names[0][:40]!r}, first of {len(distinct)} ({listed(distinct)}); "
                f"set {setting}"
            )
        return names[0]
    if str(wanted) not in distinct:
        raise BadInput(f"{path} has no {kind} {str(wanted)!r}; it has {listed(distinct)}")
    return str(wanted)
