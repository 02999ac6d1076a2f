"""A link's configuration: its set-up, and a search and a tracker, by name or a user's own."""

import importlib
import inspect
import os
import runpy
from collections.abc import Callable, Mapping
from typing import Any

from beamlink.errors import BadInput, check_choice
from beamlink.protocol import Search, Setup, Tracker
from beamlink.search import DEFAULT_SEARCH, SEARCHES
from beamlink.tracking import DEFAULT_TRACKER, TRACKERS


class Link:
    """What both ends must agree on.

    `search` and `tracker` are objects such as `Raf(branching=4)`, or names to build with the options: a
    built-in one, "FILE.py:Class" or "module:Class".
    """

    def __init__(
        self,
        setup: Setup,
        search: str | Search = DEFAULT_SEARCH,
        tracker: str | Tracker = DEFAULT_TRACKER,
        *,
        search_options: Mapping[str, Any] | None = None,
        tracker_options: Mapping[str, Any] | None = None,
    ) -> None:
        self.setup = setup
        self.search: Search = _make("search", SEARCHES, search, search_options or {})
        self.tracker: Tracker = _make("tracker", TRACKERS, tracker, tracker_options or {})


def _make(kind: str, known: Mapping[str, Callable[..., Any]], method: Any, options: Mapping[str, Any]) -> Any:
    if isinstance(method, str):
        if ":" not in method:
            check_choice(kind, method, known)
        factory = known.get(method) or load_class(kind, method)
        accepted = inspect.signature(factory).parameters
        for option in options:
            if option not in accepted:
                takes = ", ".join(accepted) or "none"
                raise BadInput(f"the {kind} {method!r} has no setting {option!r}; it takes {takes}")
        method = factory(**options)
    if isinstance(method, type) or not (hasattr(method, "transmitter") and hasattr(method, "receiver")):
        raise BadInput(
            f"a {kind} is a name ({', '.join(known)}) or an object with transmitter() and receiver(), "
            f"not {method!r}"
        )
    return method


def load_class(kind: str, reference: str) -> Callable[..., Any]:
    source, _, name = reference.rpartition(":")
    if source.endswith(".py") and not os.path.isfile(source):
        raise BadInput(f"cannot load the {kind} {reference!r}: there is no file {source}")
    try:
        names = runpy.run_path(source) if source.endswith(".py") else vars(importlib.import_module(source))
    except Exception as error:
        raise BadInput(f"cannot load the {kind} {reference!r}: {type(error).__name__}: {error}") from error
    if not callable(names.get(name)):
        raise BadInput(f"cannot load the {kind} {reference!r}: {source} defines no class {name!r}")
    factory: Callable[..., Any] = names[name]
    return factory
