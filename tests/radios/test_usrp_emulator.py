"""The stand-in's command queue, which the driver's tests rely on being as strict as a USRP's."""

import pytest

from beamlink.blocks.radio.usrp.devices import check_arguments
from beamlink.errors import BadInput
from beamlink.radios import host_time


@pytest.fixture
def usrp(emulated):
    usrp = emulated("usrp_gpio", "radio.tx.gpio.queue_depth=2")[0].radios["tx"]
    for register, value in ("CTRL", "0"), ("DDR", "15"):
        usrp.answer(["GPIO", "now", "FP0", register, value, "15"], None)
    return usrp


def select(usrp, beam, in_s):
    now_s = float(usrp.answer(["TIME"], None).split()[1])
    usrp.answer(["GPIO", str(now_s + in_s), "FP0", "OUT", str(beam), "15"], None)


def beam_in(usrp, seconds):
    return usrp.front_end.selection(host_time.now() + seconds, 1, 1e6).real.argmax()


def test_a_late_command_runs_at_once_unless_it_is_behind_another(usrp):
    select(usrp, 3, in_s=-1)
    select(usrp, 5, in_s=1000)
    select(usrp, 7, in_s=10)
    assert [beam_in(usrp, seconds) for seconds in (1, 500, 1001)] == [3, 3, 7]
    assert usrp.events["late command"] == 2


def test_a_full_queue_blocks(usrp):
    for beam in (1, 2, 3):
        select(usrp, beam, in_s=1)
    assert usrp.events["full queue"] == 1


@pytest.mark.parametrize("address", [None, "", "type=b200", "name=lab", "addr=", "emulator=example:1"])
def test_arguments_that_would_make_uhd_search_are_refused(address):
    with pytest.raises(BadInput, match="address"):
        check_arguments("address", address)
