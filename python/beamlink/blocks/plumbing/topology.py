"""Which blocks read a block's streams. GNU Radio does not tell a Python block, so its flowgraph is asked."""

import gc
import re
import threading
import weakref
from collections.abc import Iterable

from gnuradio import gr

Readers = dict[str, set[str]]
"""By a block's name, the names of the blocks that read its streams."""

_known_graphs: "weakref.WeakSet[gr.top_block]" = weakref.WeakSet()
_lock = threading.Lock()


def remember_graph(graph: gr.top_block) -> None:
    """Spares `stream_readers` a search through all of Python's objects, which takes tens of milliseconds."""
    with _lock:
        _known_graphs.add(graph)


def stream_readers(name: str) -> Readers:
    """For the started flowgraph in which the block `name` has a stream. Empty if there is none."""
    with _lock:
        known = list(_known_graphs)
    return _search(name, known) or _search(
        name, (each for each in gc.get_objects() if issubclass(type(each), gr.top_block))
    )


def _search(name: str, graphs: Iterable[gr.top_block]) -> Readers:
    for graph in graphs:
        readers: Readers = {}
        listed = graph.edge_list() if "_impl" in vars(graph) else ""
        for writer, reader in re.findall(r"^(.+):\d+->(.+):\d+$", listed, re.MULTILINE):
            readers.setdefault(writer, set()).add(reader)
        if name in readers or any(name in each for each in readers.values()):
            remember_graph(graph)
            return readers
    return {}
