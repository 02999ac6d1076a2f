"""Opening the device at each end of a testbed."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from beamlink.blocks.radio.usrp.devices import EMULATED, UsrpSource, UsrpTransmitter, check_arguments
from beamlink.errors import BadInput
from beamlink.radios import Beam, Device
from beamlink.radios.adi.adar1000 import check_bias
from beamlink.radios.adi.boards import AdarReceiver, AdarTransmitter, Phaser
from beamlink.radios.adi.iio_context import check_uri
from beamlink.radios.clock import Pacer
from beamlink.radios.coherent import CoherentReceiver
from beamlink.radios.interfaces import Receiver, Transmitter
from beamlink.radios.stepped import SteppedReceiver, SteppedTransmitter
from beamlink.radios.stream import SampleStream
from beamlink.radios.testbed import Testbed, driver_class
from beamlink.radios.usrp.emulator import standin
from beamlink.radios.usrp.gpio import GpioArray, GpioReceiver
from beamlink.radios.waveforms import tuning_offset_hz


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


def open_receiver(
    testbed: Testbed,
    pacer: Pacer,
    stack: ExitStack,
    steer: Callable[[Beam], None] = lambda beam: None,
    streams: SampleStream | None = None,
) -> Receiver:
    """`stack` closes it. `streams` are those of a device that is wired up in the flowgraph."""
    radio, timing, device = testbed.radio, testbed.timing, checked_device(testbed, "rx")
    size = testbed.rx.array.elements
    if device.device == "streams":
        if streams is None:
            raise BadInput("the device 'streams' is for your own flowgraph; here choose usrp_channels")
        return CoherentReceiver(streams, timing, steer)
    if device.device in ("usrp_gpio", "usrp_channels"):
        has_table, timed = device.device == "usrp_gpio", radio.tx and radio.tx.device == "usrp_gpio"
        stream = SampleStream(1 if has_table else size, timing, pacer, f"the USRP at {device.address}")
        offset_hz = 0.0 if timed else tuning_offset_hz(radio.signal, radio.sample_rate_hz)
        usrp = UsrpSource(
            device, stream, radio.sample_rate_hz, (device.frequency_hz or testbed.carrier_hz) - offset_hz
        )
        stack.callback(usrp.close)
        if has_table:
            return GpioReceiver(GpioArray(usrp, device.gpio, size, stream.now, pacer), stream, timing)
        return CoherentReceiver(stream, timing, steer)
    board = Phaser if device.device == "phaser" else AdarReceiver
    driver = _own_driver(device) if device.is_custom else board(radio, device, testbed.carrier_hz)
    stack.callback(driver.close)
    return SteppedReceiver(driver, timing, pacer, punctual=radio.tx is not None)


def open_transmitter(testbed: Testbed, pacer: Pacer, stack: ExitStack) -> Transmitter:
    """`stack` switches it off."""
    device, timing = checked_device(testbed, "tx"), testbed.timing
    if device.device == "usrp_gpio":
        beams, frequency_hz = testbed.link.setup.tx.elements, device.frequency_hz or testbed.carrier_hz
        usrp = UsrpTransmitter(device, beams, timing, frequency_hz, pacer)
        stack.callback(usrp.close)
        return usrp
    driver = (
        _own_driver(device)
        if device.is_custom
        else AdarTransmitter(testbed.radio, device, testbed.carrier_hz)
    )
    stack.callback(driver.close)
    return SteppedTransmitter(driver, timing, pacer)


def _own_driver(device: Device) -> Any:
    driver = driver_class(device)
    options = device.options if device.address is None else {"address": device.address, **device.options}
    try:
        inspect.signature(driver).bind(**options)
    except TypeError as error:
        raise BadInput(f"the driver {device.device} does not take these options: {error}") from error
    return driver(**options)
