"""How long a pilot dwells, and how it is sampled, from the settings and what the devices need."""

import math
from dataclasses import replace

from beamlink.errors import BadInput
from beamlink.protocol import Setup, Timing
from beamlink.radios.clock import DwellTiming
from beamlink.radios.settings import Radio
from beamlink.radios.usrp.models import FILTER_DOUBT_SAMPLES, model_named

HOST_DWELL_S = 0.06  # long enough for the two ends' dwells to overlap when the host, not a radio, times one
MAX_DWELL_SAMPLES = 1 << 22
LEAST_CAPTURE = 128  # samples of a pilot on demand; with fewer, one pilot cannot be told from another
FRAME_PILOT_SAMPLES = 48, 1024  # the least, for the same reason, and the most of a pilot on a periodic frame
MOST_OFFSET = 0.2  # the largest frequency offset that leaves a pilot in band, as a share of the sample rate
LEAST_QUEUED_S = 1e-3  # a radio's queue must hold the beams of this long, or the host cannot keep it filled
TIMED_DEVICES = ("usrp_gpio", "usrp_channels", "streams")


def plan_dwells(radio: Radio, setup: Setup, carrier_hz: float, settle_s: float) -> tuple[Radio, DwellTiming]:
    """The radio settings as they will really run, and their timing. `settle_s` is the slower end's."""
    if radio.tx and radio.tx.device == "usrp_gpio":
        radio = _oversampled(radio, radio.oscillator_ppm * 1e-6 * carrier_hz)
    if setup.profile:
        radio = replace(radio, capture_samples=_frame_pilot_samples(radio, setup, setup.profile, settle_s))
        dwell_s = setup.profile.pilot_s
    else:
        dwell_s = _dwell_s(radio, setup, settle_s)
    rate_hz, count = radio.sample_rate_hz, radio.capture_samples
    return radio, DwellTiming(rate_hz, count, dwell_s, settle_s, radio.lead_s, radio.timeout_s)


def _oversampled(radio: Radio, offset_hz: float) -> Radio:
    """Double the sample rate until it covers `offset_hz`. A capture keeps its duration, and so its SNR."""
    factor = 2 ** math.ceil(math.log2(max(1.0, offset_hz / MOST_OFFSET / radio.sample_rate_hz)))
    samples = min(radio.capture_samples * factor, 1 << 16)
    return replace(radio, sample_rate_hz=radio.sample_rate_hz * factor, capture_samples=samples)


def _frame_pilot_samples(radio: Radio, setup: Setup, profile: Timing, settle_s: float) -> int:
    for end, device in ("tx", radio.tx), ("rx", radio.rx):
        if device is None or device.device != "usrp_gpio":
            raise BadInput(
                "a periodic frame needs usrp_gpio at both ends; for other radios, leave out timing"
            )
        commands = len(device.gpio.levels(None, getattr(setup, end).elements - 1))
        beams = model_named(device.model).depth(device.gpio) / commands
        if beams * profile.pilot_spacing_s < LEAST_QUEUED_S:
            raise BadInput(
                f"the queue of radio.{end} holds {beams:.2g} changes of beam, too few for this timing; set "
                f"gpio.queue_depth to null, or timing.pilot_s to {LEAST_QUEUED_S / beams:.2g} or more"
            )
    samples = (
        math.floor((profile.pilot_s - settle_s) * radio.sample_rate_hz + 1e-6) - 2 * FILTER_DOUBT_SAMPLES
    )
    if samples < FRAME_PILOT_SAMPLES[0]:
        raise BadInput(
            f"a slot of {profile.pilot_s:g} s, less {settle_s:.3g} s to change the beam, leaves too few "
            "samples for a pilot; raise radio.sample_rate_hz, or give a timing with a longer pilot_s"
        )
    return min(samples, FRAME_PILOT_SAMPLES[1])


def _dwell_s(radio: Radio, setup: Setup, settle_s: float) -> float:
    if radio.capture_samples < LEAST_CAPTURE:
        raise BadInput(f"radio.capture_samples must be {LEAST_CAPTURE} or more, not {radio.capture_samples}")
    capture_s = radio.capture_samples / radio.sample_rate_hz
    # Two ends need a guard each side of the capture, for the error between their clocks.
    shortest_s = capture_s * (2 if radio.tx else 1) + 2 * settle_s
    filters_s = 2 * FILTER_DOUBT_SAMPLES / radio.sample_rate_hz
    filters_s *= bool(not radio.tx and radio.rx and radio.rx.device == "usrp_gpio")
    stepped = radio.tx and any(end and end.device not in TIMED_DEVICES for end in (radio.rx, radio.tx))
    dwell_s = radio.dwell_s or max(shortest_s + filters_s, setup.slot_s, HOST_DWELL_S if stepped else 0)
    if dwell_s < shortest_s * (1 - 1e-9):
        raise BadInput(f"radio.dwell_s is {dwell_s:g}, and a capture with its guards needs {shortest_s:.3g}")
    if radio.tx and radio.tx.device == "usrp_gpio":
        _check_chirp(dwell_s * radio.sample_rate_hz, radio.capture_samples)
    return dwell_s


def _check_chirp(dwell_samples: float, capture_samples: int) -> None:
    if dwell_samples > MAX_DWELL_SAMPLES:
        raise BadInput(f"a dwell of {dwell_samples:,.0f} samples is too long; lower radio.sample_rate_hz")
    needed = round((64 * dwell_samples) ** 0.5)  # neighbouring chirps then differ by 10 bins in a capture
    if capture_samples < needed:
        raise BadInput(f"to tell pilots of this dwell apart, raise radio.capture_samples to {needed} or more")
