"""The guard under threads, and the gateway under a GNU Radio that it does not know."""

import subprocess
import sys
import threading

import pytest

from beamlink.blocks.plumbing import base as guard
from beamlink.blocks.plumbing.base import GuardedBlock

RUN_A_BEAMFORMER = """
from gnuradio import blocks, gr
{change}
import beamlink.blocks
graph, former, sink = gr.top_block(), beamlink.blocks.Beamformer(beamlink.ULA(4)), blocks.vector_sink_c(4)
graph.connect(blocks.vector_source_c([1] * 10), former, sink)
gateway = beamlink.blocks.plumbing.gateway
gateway._python = gateway._address = None  # to use either would fail
graph.run()
print(len(sink.data()), former.failure)
"""
ANOTHER_HOOK = """
hook = gr.basic_block.handle_general_work
gr.basic_block.handle_general_work = lambda *arguments: hook(*arguments)
"""


def test_a_block_may_start_while_another_is_failing(monkeypatch):
    first, second, late = (GuardedBlock(name) for name in ("first", "second", "late"))
    starter = threading.Thread(target=lambda: late.start() and late.stop())

    class Interrupted(set):
        def __iter__(self):
            for block in super().__iter__():
                yield block
                if not starter.ident:
                    starter.start()
                    starter.join(0.1)

        def discard(self, block):
            """The late block stays, so that the set's size has changed."""

    monkeypatch.setattr(guard, "_running", Interrupted([first, second]))
    first.fail(ValueError("on purpose"))
    starter.join()
    assert first.ended
    assert late in guard._running


@pytest.mark.parametrize(
    "change", ["gr.version = lambda: 'v3.11.0.0git-1'", ANOTHER_HOOK], ids=["version", "hook"]
)
def test_under_an_unknown_gnu_radio_blocks_use_only_its_public_interface(change):
    script = RUN_A_BEAMFORMER.format(change=change)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert done.stdout == "40 None\n", done.stderr
