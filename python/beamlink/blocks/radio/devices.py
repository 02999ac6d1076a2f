"""Opening the device at each end of a testbed."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from gnuradio import blocks, gr

from beamlink.blocks.flowgraph import check_stream
from beamlink.blocks.radio.taps import Tap
from beamlink.blocks.radio.usrp.devices import EMULATED, UsrpSource, UsrpTransmitter, check_arguments
from beamlink.errors import BadInput
from beamlink.link.methods import load_class
from beamlink.radios import Beam, Device, Radio
from beamlink.radios.adi.adar1000 import check_bias
from beamlink.radios.adi.boards import AdarReceiver, AdarTransmitter, Phaser
from beamlink.radios.adi.iio_context import check_uri
from beamlink.radios.clock import Pacer
from beamlink.radios.coherent import CoherentReceiver
from beamlink.radios.interfaces import Receiver, Transmitter
from beamlink.radios.settings import FLOWGRAPH
from beamlink.radios.steer_only import SerialArray, StreamedArray
from beamlink.radios.stepped import SteppedReceiver, SteppedTransmitter
from beamlink.radios.stream import SampleStream
from beamlink.radios.testbed import Testbed, driver_class
from beamlink.radios.usrp.emulator import standin
from beamlink.radios.usrp.gpio import GpioReceiver
from beamlink.radios.waveforms import AMPLITUDE, one_period, tuning_offset_hz


def checked_device(testbed: Testbed, end: str) -> Device:
    """The device at "rx" or "tx", if the scenario says enough to open it."""
    device: Device | None = getattr(testbed.radio, end)
    if device is None:
        raise BadInput(f"radio.{end} is not set; describe that end's device")
    if end == "tx" and not device.transmit:
        raise BadInput(
            "nothing transmits unasked: if you may use this frequency, set radio.tx.transmit to true"
        )
    if device.device in ("phaser", "adar1000"):
        if end == "tx":
            check_bias(device)
        check_uri(f"radio.{end}.address", device.address)
        check_uri(f"radio.{end}.sdr_address", device.sdr_address)
    elif device.device in ("usrp_gpio", "usrp_channels"):
        address = check_arguments(f"radio.{end}.address", device.address)
        if EMULATED.fullmatch(address):
            standin.build()  # now, so that a failure stops the program before its flowgraph starts
    return device


def check_frame(testbed: Testbed, *, periodic: bool) -> None:
    if periodic and not testbed.link.setup.profile:
        raise BadInput('the Radio Base Station and Radio Vehicle need a periodic frame; set timing to "usrp"')
    if testbed.link.setup.profile and not periodic:
        raise BadInput(
            "on a periodic frame, use the Radio Base Station and the Radio Vehicle; or leave out timing"
        )


def open_receiver(
    testbed: Testbed,
    pacer: Pacer,
    stack: ExitStack,
    steer: Callable[[Beam], None] = lambda beam: None,
    streams: SampleStream | None = None,
) -> Receiver:
    """Open the vehicle's device, and put its closing on `stack`.

    `streams` has the samples of a device that the user's own flowgraph feeds.
    """
    radio, timing, device = testbed.radio, testbed.timing, checked_device(testbed, "rx")
    size = testbed.rx.array.elements
    if device.device == "streams":
        return CoherentReceiver(_given(streams), timing, steer)
    if device.device in ("usrp_gpio", "usrp_channels"):
        stream, usrp = open_usrp_source(testbed, pacer, stack)
        if device.device == "usrp_gpio":
            return GpioReceiver(usrp.front_end(size, stream.now, pacer), stream, timing)
        return CoherentReceiver(stream, timing, steer)
    board = Phaser if device.device == "phaser" else AdarReceiver
    if device.samples:
        stream = _given(streams) if device.samples == FLOWGRAPH else _own_source(testbed, pacer, stack)
        driver: Any = StreamedArray(_steered(device, radio, stack), stream, timing)
    else:
        driver = _own_driver(device) if device.is_custom else board(radio, device, testbed.carrier_hz)
        stack.callback(driver.close)
        if not hasattr(driver, "capture"):
            raise BadInput(f"the driver {device.device} has no capture; name its source in radio.rx.samples")
    return SteppedReceiver(driver, timing, pacer, punctual=radio.tx is not None)


def open_usrp_source(testbed: Testbed, pacer: Pacer, stack: ExitStack) -> tuple[SampleStream, UsrpSource]:
    radio, device = testbed.radio, checked_device(testbed, "rx")
    channels = 1 if device.device == "usrp_gpio" else testbed.rx.array.elements
    stream = SampleStream(channels, testbed.timing, pacer, f"the USRP at {device.address}")
    timed = radio.tx and radio.tx.device == "usrp_gpio"
    offset_hz = 0.0 if timed else tuning_offset_hz(radio.signal, radio.sample_rate_hz)
    usrp = UsrpSource(device, stream, testbed.timing, (device.frequency_hz or testbed.carrier_hz) - offset_hz)
    stack.callback(usrp.close)
    return stream, usrp


def open_transmitter(testbed: Testbed, pacer: Pacer, stack: ExitStack) -> Transmitter:
    """Open the base station's device, and put its switching off on `stack`."""
    device, timing = checked_device(testbed, "tx"), testbed.timing
    if device.device == "usrp_gpio":
        beams, frequency_hz = testbed.link.setup.tx.elements, device.frequency_hz or testbed.carrier_hz
        usrp = UsrpTransmitter(device, beams, timing, frequency_hz, pacer)
        stack.callback(usrp.close)
        return usrp
    if device.samples:
        transmitter = SteppedTransmitter(_steered(device, testbed.radio, stack), timing, pacer)
        if device.samples != FLOWGRAPH:
            period = (AMPLITUDE * one_period(testbed.radio.signal)).tolist()
            _run_beside(stack, blocks.vector_source_c(period, True), _own_block(device, "sink"))
        return transmitter
    driver = (
        _own_driver(device)
        if device.is_custom
        else AdarTransmitter(testbed.radio, device, testbed.carrier_hz)
    )
    stack.callback(driver.close)
    return SteppedTransmitter(driver, timing, pacer)


def _given(streams: SampleStream | None) -> SampleStream:
    if streams is None:
        raise BadInput(
            "this device's samples come from your own flowgraph; run that, or choose another device"
        )
    return streams


def _steered(device: Device, radio: Radio, stack: ExitStack) -> Any:
    driver = SerialArray(device, radio.timeout_s) if device.serial else _own_driver(device)
    stack.callback(driver.close)
    if isinstance(driver, SerialArray):
        driver.switch_on()
    return driver


def _own_source(testbed: Testbed, pacer: Pacer, stack: ExitStack) -> SampleStream:
    stream = SampleStream(1, testbed.timing, pacer, "the source")
    _run_beside(stack, _own_block(checked_device(testbed, "rx"), "source"), Tap(stream))
    return stream


def _own_block(device: Device, kind: str) -> Any:
    block = load_class(f"GNU Radio {kind}", device.samples or "", ("__getattr__",))
    if not (isinstance(block, type) and issubclass(block, gr.hier_block2 | gr.gateway.gateway_block)):
        raise BadInput(f"{device.samples} is not a GNU Radio block; wrap your {kind} in a gr.hier_block2")
    check_stream(kind, made := block(), "output" if kind == "source" else "input")
    return made


def _run_beside(stack: ExitStack, *chain: Any) -> None:
    """Run `chain` as a flowgraph of its own, until `stack` closes."""
    graph = gr.top_block("samples")
    graph.connect(*chain)
    graph.start()
    stack.callback(lambda: (graph.stop(), graph.wait(), chain))  # naming `chain` keeps it alive


def _own_driver(device: Device) -> Any:
    driver = driver_class(device)
    options = device.options if device.address is None else {"address": device.address, **device.options}
    try:
        inspect.signature(driver).bind(**options)
    except TypeError as error:
        raise BadInput(f"the driver {device.device} does not take these options: {error}") from error
    return driver(**options)
