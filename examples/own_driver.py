"""A driver of your own: an 8-element array with 6-bit phase shifters, behind a line-based socket.

radio: {rx: {device: "own_driver.py:LabArray", address: "HOST:PORT"}}
"""

import socket

import numpy as np

from beamlink.radios import Abilities, Beam


class LabArray:
    abilities = Abilities(size=8, phase_bits=6, gain_control=False, settle_s=50e-6)

    def __init__(self, address: str) -> None:
        host, _, port = address.rpartition(":")
        self.socket = socket.create_connection((host, int(port)), timeout=3)
        self.replies = self.socket.makefile("rb")

    def apply(self, beam: Beam) -> None:
        codes = np.round(np.angle(beam.weights) / (2 * np.pi) * 64).astype(int) % 64
        self.socket.sendall(f"PHASES {' '.join(map(str, codes))}\n".encode())
        self.replies.readline()  # the array answers once the beam has taken effect

    def capture(self, count: int) -> np.ndarray:
        self.socket.sendall(f"CAPTURE {count}\n".encode())
        return np.frombuffer(self.replies.read(8 * count), np.complex64)

    def close(self) -> None:
        self.replies.close()
        self.socket.close()
