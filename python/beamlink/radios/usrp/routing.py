"""Routing an X4x0's pins to its radio. Without it, writes succeed and no pin moves."""

import ctypes
from pathlib import Path

from beamlink.errors import RunFailed
from beamlink.radios.usrp import native

SOURCE = Path(__file__).with_name("routing.cpp")


def route_pins(address: str, mask: int, connector_pins: int) -> None:
    route = ctypes.CDLL(str(native.build(SOURCE, "routing an X4x0's GPIO", {}))).route_gpio
    route.restype = ctypes.c_char_p
    for connector in range(2):
        pins = mask >> connector * connector_pins & (1 << connector_pins) - 1
        if pins and (reason := route(address.encode(), f"GPIO{connector}".encode(), pins)):
            raise RunFailed(f"{address}: cannot route GPIO{connector}: {reason.decode()}; update its image")
