import numpy as np
import pytest

from beamlink import ULA, Setup
from beamlink.errors import BadMessage
from beamlink.protocol import Pilot
from beamlink.tracking.steering import SteeredTransmitter, Steering


@pytest.mark.parametrize("array", [ULA(64), ULA(20, 0.4), ULA(64, sector_deg=(30, 150))])
def test_rare_messages_keep_the_transmitter_on_a_curving_course(array):
    course = 0.8 * np.sin(np.arange(2001) / 400)
    transmitter = SteeredTransmitter(array, 0)
    steering = Steering(Setup(array, array), SteeredTransmitter(array, 0))
    spent = 0
    for block in range(2000):
        if bits := steering.correct(block, course[block], course[block + 1] - course[block]):
            transmitter.hear(bits, block)
            spent += len(bits)
        assert abs(array.beam_cos(transmitter.data_beam(block)) - course[block]) < 0.18 * array.beamwidth
    assert spent < 2000


def test_a_lost_course_is_noticed_from_the_pilots_beam():
    array = ULA(64)
    steering = Steering(Setup(array, array), SteeredTransmitter(array, 0))
    first = steering.correct(0, 0.3, 0)
    assert steering.correct(1, 0.3, 0) == ""
    steering.observe(Pilot(1, 1e-3, tx_beam=0, rx_beam=0, y=0j))
    assert steering.correct(2, 0.3, 0) == first != ""


@pytest.mark.parametrize("bits", ["", "0" * 16, "0" * 18, "1" * 17])
def test_a_malformed_course_changes_nothing(bits):
    transmitter = SteeredTransmitter(ULA(64), 5)
    with pytest.raises(BadMessage):
        transmitter.hear(bits, 0)
    assert transmitter.data_beam(9) == 5
