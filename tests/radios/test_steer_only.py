"""An array behind a serial port, with a GNU Radio source and sink for its samples."""

import csv
import os
import threading
import time

import numpy as np
import pytest
from gnuradio import gr

from beamlink.cli import main
from beamlink.radios import Abilities

RATE = 250e3
LAB = {"weights": np.ones(8), "lines": [], "sent": 0}


class Source(gr.sync_block):
    """A tone from 60°, through the weights that the port last set."""

    def __init__(self):
        super().__init__("source", None, [np.complex64])
        self.rng, self.began_s = np.random.default_rng(1), time.monotonic()

    def work(self, input_items, output_items):
        out, first = output_items[0][:500], self.nitems_written(0)
        time.sleep(max(0, self.began_s + (first + len(out)) / RATE - time.monotonic()))
        gain = LAB["weights"] @ np.exp(-0.5j * np.pi * np.arange(8))
        tone = np.exp(0.8j * (first + np.arange(len(out))))
        out[:] = 0.01 * (gain * tone + self.rng.normal(0, 4, (len(out), 2)) @ [1, 1j])
        return len(out)


class Sink(gr.sync_block):
    def __init__(self):
        super().__init__("sink", [np.complex64], None)

    def work(self, input_items, output_items):
        LAB["sent"] += np.count_nonzero(input_items[0])
        time.sleep(0.01)
        return len(input_items[0])


@pytest.fixture
def port():
    """A pseudo-terminal, at whose other end an array answers."""
    ours, theirs = os.openpty()

    def serve():
        with open(ours, "rb", buffering=0) as lines, pytest.raises(OSError, match="Input/output"):
            [answer(line.decode().split()) for line in lines]

    def answer(words):
        LAB["lines"].append(words[0])
        if words[0] == "PHASES":
            LAB["weights"] = np.exp(1j * np.radians(np.array(words[1].split(","), float)))
        os.write(ours, b"ERROR\n" if words[0] == "NONSENSE" else b"OK\r\n")

    LAB.update(lines=[], sent=0)
    thread = threading.Thread(target=serve)
    thread.start()
    yield os.ttyname(theirs)
    os.close(theirs)
    thread.join()


def device(port, block, command="PHASES {phases_deg}", more=""):
    serial = f"{{command: '{command}', reply: OK, start: WAKE, stop: SLEEP}}"
    return f"{{device: serial, address: {port}, serial: {serial}, samples: '{__name__}:{block}'{more}}}"


def run(*settings, flags=()):
    common = "block_s=0.1", "slot_s=2e-3", "tx.elements=1", "rx.elements=8"
    return main(["run", *map(str, flags), *(f"--set={each}" for each in (*common, *settings))])


def test_the_link_finds_the_source(port, tmp_path):
    assert run("blocks=20", f"radio.rx={device(port, 'Source')}", flags=["--trace", tmp_path / "t.csv"]) == 0
    *_, last = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    assert float(last["rx_angle_deg"]) == pytest.approx(60, abs=3)
    assert (LAB["lines"][0], LAB["lines"][-1]) == ("WAKE", "SLEEP")


def test_a_sink_gets_the_signal_and_a_refused_command_ends_the_run_switched_off(port, capsys):
    tx = device(port, "Sink", "NONSENSE {phases_deg}", ", transmit: true")
    rx = f"{{device: '{__name__}:Still', samples: '{__name__}:Source'}}"
    assert run("blocks=50", "tx.elements=4", f"radio.tx={tx}", f"radio.rx={rx}") == 1
    assert "check serial.command" in capsys.readouterr().err
    assert LAB["sent"] > 0
    assert LAB["lines"][-1] == "SLEEP"


class Still:
    """A vendor's library would be called here."""

    abilities = Abilities(size=8)

    def apply(self, beam):
        LAB["weights"] = beam.weights

    def close(self):
        pass
