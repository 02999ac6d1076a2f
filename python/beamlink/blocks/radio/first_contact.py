"""Trying a link's radios step by step: opening them, and sweeping their beams once."""

import contextlib
import logging
import math
import statistics
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from beamlink.arrays import Array
from beamlink.blocks.radio.devices import open_receiver, open_transmitter
from beamlink.channels import Channel
from beamlink.errors import BadInput, RunFailed
from beamlink.link.methods import Link
from beamlink.protocol import Pilot, Setup
from beamlink.radios import Radio, host_time
from beamlink.radios.calibrating import calibrate
from beamlink.radios.clock import Pacer
from beamlink.radios.diagnosis import ACCEPTED, CALIBRATION, HEARD, REACHABLE, SAMPLES, StepFailed, Sweep
from beamlink.radios.interfaces import Receiver, Transmitter
from beamlink.radios.listening import Listener
from beamlink.radios.sending import Sender
from beamlink.radios.testbed import Testbed
from beamlink.radios.turns import Schedule

MOST_BEAMS = 16  # the sweep tries at most this many beams on each axis of each end
LEAST_S = 1.0  # the sweep lasts at least this long, so that lost samples show
# The sweep's lead and capture are generous, so that a slow host fails only the step "Timing margin".
SWEEP_LEAD_S, SWEEP_SAMPLES = 0.06, 1024
EMULATED_DEG = 65.0  # the emulated source is off broadside, where a mirrored or permuted array shows

# The host's delay is this quantile of how far it oversleeps, plus a radio's median round trip.
SLEEPS, SLEEP_S, OVERSLEEP_QUANTILE = 50, 1e-3, 0.75
ROUND_TRIPS = 9


def try_radios(
    link: Link, radio: Radio, carrier_hz: float, emulate: Channel | None, source_deg: float | None
) -> Iterator[tuple[str, str]]:
    """Yield each step's name and what it found, until one raises `StepFailed`.

    Nothing is transmitted unless `radio.tx.transmit` is true.
    """
    with ExitStack() as stack:
        with as_step(ACCEPTED):
            testbed = _sweeping(Testbed(link, radio, carrier_hz), emulate)
            stack.callback(testbed.close)
        assert radio.rx is not None
        source_deg = source_deg or radio.rx.calibrate_deg
        if testbed.emulator:
            testbed.emulator.park(source_deg := source_deg or EMULATED_DEG)
        pacer, warnings = Pacer(), stack.enter_context(_warnings())
        with as_step(ACCEPTED):
            receiver = open_receiver(testbed, pacer, stack)
            transmitter = open_transmitter(testbed, pacer, stack) if radio.tx and radio.tx.transmit else None
        stack.callback(pacer.stop)
        yield REACHABLE, "both ends answer" if transmitter else "the receiver answers"
        yield ACCEPTED, "; ".join(["by each device that was opened", *warnings])
        listener = Listener(receiver, testbed.rx, testbed.link.setup, testbed.timing, radio.signal)
        with as_step(SAMPLES):
            listener.start()
            if radio.rx.calibrate_deg:  # calibrate as a run would; a later step reports why it fails
                with contextlib.suppress(RunFailed):
                    testbed.rx.calibration = calibrate(listener.powers, testbed.rx, radio.rx.calibrate_deg)
            pilots = _sweep(testbed, listener, transmitter, pacer)
            delay_s = _delay_s(receiver, transmitter)
        lead_s = None if delay_s is None else radio.lead_s
        yield from Sweep(testbed, listener, pilots, warnings, delay_s or 0.0, lead_s, source_deg).judge()


def _sweeping(checked: Testbed, emulate: Channel | None) -> Testbed:
    """A testbed for the same radios with pilots on demand, so that a sweep needs no search."""
    radio, setup = checked.radio, checked.link.setup
    if setup.profile:
        radio = replace(radio, capture_samples=SWEEP_SAMPLES, dwell_s=None)
        setup = replace(setup, timing=Setup.timing, block_s=Setup.block_s, slot_s=Setup.slot_s)
    radio = replace(radio, lead_s=max(radio.lead_s, SWEEP_LEAD_S))
    return Testbed(Link(setup), radio, checked.carrier_hz, emulate=emulate)


@contextlib.contextmanager
def as_step(step: str) -> Iterator[None]:
    """Turn an error into the failure of `step`. The error's text ends with its fix, after a semicolon.

    Opening a device can fail for reasons that belong to other steps, and the text tells which.
    """
    try:
        yield
    except (BadInput, RunFailed) as error:
        found, _, fix = str(error).rpartition("; ")
        if step == ACCEPTED and ("address" in str(error) or "install" in fix):
            step = REACHABLE
        elif step == ACCEPTED:
            words = {
                "no source was heard": HEARD,
                "sent no samples": SAMPLES,
                "beamlink calibrate": CALIBRATION,
            }
            step = next((each for text, each in words.items() if text in str(error)), step)
        raise StepFailed(step, found or fix, fix if found else "correct the scenario") from error


@contextlib.contextmanager
def _warnings() -> Iterator[list[str]]:
    """Gathers the drivers' warnings, and keeps them off the screen."""
    gathered, log = list[str](), logging.getLogger("beamlink")

    def gather(record: logging.LogRecord) -> bool:
        gathered.append(record.getMessage())
        return False

    log.addFilter(gather)
    try:
        yield gathered
    finally:
        log.removeFilter(gather)


def _spread(array: Array) -> list[int]:
    beams = list(array.narrow_beams)
    most = MOST_BEAMS if len(array.axes) == 1 else MOST_BEAMS**2
    return beams[:: math.ceil(len(beams) / most)]


def _sweep(
    testbed: Testbed, listener: Listener, transmitter: Transmitter | None, pacer: Pacer
) -> list[Pilot]:
    """Measure every receive beam against each transmit beam, and repeat until `LEAST_S` has gone by."""
    setup, pilots, turn = testbed.link.setup, list[Pilot](), 0
    rx_beams, tx_beams = _spread(setup.rx), _spread(setup.tx) if transmitter else [0]
    sender = Sender(transmitter, testbed.tx, setup, testbed.timing) if transmitter and testbed.tx else None

    def schedule(beams: Sequence[int]) -> Schedule:
        return Schedule(turn, range(len(beams)), beams, 0, [], 0.0, [0] * len(beams), False)

    with ThreadPoolExecutor(1) as pool:
        # The first turn is spent on finding the other end's timing, so its beam is repeated at the end.
        while turn <= len(tx_beams) or listener.elapsed_s() < LEAST_S:
            own = schedule(rx_beams)
            other = schedule([tx_beams[turn % len(tx_beams)]] * len(rx_beams))
            if sender:
                for sent_s in sender.readings(other, pacer):
                    listener.base_station.observe(sent_s)
                grant = sender.plan(other)
                pilots += listener.listen(own, other, grant, pool.submit(sender.send, other, grant).result)
            else:
                pilots += listener.listen(own, other, None, tuple)
            turn += 1
    return pilots


def _delay_s(receiver: Receiver, transmitter: Transmitter | None) -> float | None:
    """The time from deciding on a command until the slower radio has it. None without timed commands."""
    ports = [array.port for end in (receiver, transmitter) if (array := getattr(end, "array", None))]
    overslept_s = []
    for _ in range(SLEEPS if ports else 0):
        due_s = host_time.now() + SLEEP_S
        host_time.sleep(SLEEP_S)
        overslept_s.append(host_time.now() - due_s)
    trips_s = [statistics.median(port.round_trip_s() for _ in range(ROUND_TRIPS)) for port in ports]
    return float(np.quantile(overslept_s, OVERSLEEP_QUANTILE)) + max(trips_s) if ports else None
