"""A link's configuration: its set-up, and a search and a tracker, by name or a user's own."""

import importlib
import inspect
import os
import runpy
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from beamlink.errors import BadInput, check_choice
from beamlink.link.frame import Frame
from beamlink.link.on_demand import OnDemandFrame
from beamlink.link.periodic import PeriodicFrame
from beamlink.protocol import Search, Setup, Tracker
from beamlink.search import DEFAULT_SEARCH, SEARCHES
from beamlink.tracking import DEFAULT_TRACKER, TRACKERS

METHOD_NEEDS = ("transmitter", "receiver")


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
        self.frame: Frame = PeriodicFrame(setup, setup.profile) if setup.profile else OnDemandFrame(setup)
        self.search: Search = _make("search", SEARCHES, search, search_options or {})
        self.tracker: Tracker = _make("tracker", TRACKERS, tracker, tracker_options or {})


def _make(kind: str, known: Mapping[str, Callable[..., Any]], method: Any, options: Mapping[str, Any]) -> Any:
    if isinstance(method, str):
        if ":" not in method:
            check_choice(kind, method, known)
        factory = known.get(method) or load_class(kind, method, METHOD_NEEDS)
        if options or method not in known:  # a built-in method has a default for every setting
            _check_options(f"the {kind} {method!r}", inspect.signature(factory), options)
        method = factory(**options)
    if isinstance(method, type) or not all(hasattr(method, name) for name in METHOD_NEEDS):
        raise BadInput(
            f"a {kind} is a name ({', '.join(known)}) or an object with transmitter() and receiver(), "
            f"not {method!r}"
        )
    return method


def _check_options(title: str, signature: inspect.Signature, options: Mapping[str, Any]) -> None:
    for option in options:
        if option not in signature.parameters:
            takes = ", ".join(signature.parameters) or "none"
            raise BadInput(f"{title} has no setting {option!r}; it takes {takes}")
    try:
        signature.bind(**options)
    except TypeError as error:
        raise BadInput(f"{title} needs more options: {error}") from error


def load_class(kind: str, reference: str, needs: Sequence[str]) -> Callable[..., Any]:
    """The class that "FILE.py:Class" or "module:Class" names, if it has the attributes `needs`.

    A scenario may come from somebody else, so nothing that it names is called before this check.
    """
    source, _, name = reference.rpartition(":")
    is_file, modules = source.endswith(".py"), source.split(".")
    refusal = f"{reference!r} is not a {kind}; name a class that has {' and '.join(needs)}"
    if is_file and not os.path.isfile(source):
        raise BadInput(f"cannot load the {kind} {reference!r}: there is no file {source}")
    # Importing some modules of the standard library, or a package's __main__, runs a program.
    if not is_file and (modules[0] in sys.stdlib_module_names or "__main__" in modules[1:]):
        raise BadInput(refusal)
    try:
        names = runpy.run_path(source) if is_file else vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise BadInput(f"cannot load the {kind} {reference!r}: {type(error).__name__}: {error}") from error
    if name not in names:
        raise BadInput(f"cannot load the {kind} {reference!r}: {source} defines no class {name!r}")
    found = names[name]
    if not (isinstance(found, type) and all(hasattr(found, each) for each in needs)):
        raise BadInput(refusal)
    return found
