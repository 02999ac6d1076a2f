import numpy as np
import pmt
import pytest

from beamlink import ULA, Setup
from beamlink.blocks.plumbing import messages
from beamlink.blocks.plumbing.codec import pack, unpack
from beamlink.errors import BadMessage
from beamlink.link.messages import Handover, Observed, Request, SearchAgain
from beamlink.protocol import Estimate, Pilot, Plan, Pointing, Prior, Probe

SETUP = Setup(ULA(8), ULA(8))


def over_the_wire(message):
    return pmt.deserialize_str(pmt.serialize_str(pack(message) if isinstance(message, dict) else message))


def test_numpy_values_become_a_plain_dictionary():
    message = pack(
        {"turn": np.int64(3), "slots": np.array([2**40]), "time_s": np.float32(0.5), "bits": "101"}
    )
    assert pmt.is_dict(message)
    assert unpack(over_the_wire(message), "turn", "slots", "time_s", "bits") == [3, [2**40], 0.5, "101"]


def test_every_message_survives_serialisation():
    request = Request(1, "", 2, [], 3, 4, True)
    assert messages.read_request(over_the_wire(messages.write_request(request))) == request
    for news in (
        Observed([Pilot(1, 0.5, 2, 3, 1j, 4)]),
        Observed([]),
        Handover(Estimate("1", 2, 3, 1j, 1, True), 4),
    ):
        assert messages.read_news(over_the_wire(messages.write_news(0, news)), SETUP) == news
    plan = Plan("01", [Probe(1, 2)], [Pointing("track", 1, 0.5, -0.5), Pointing("coast", 2, 0, 0)])
    for answer in plan, Plan("", [], []), SearchAgain(None), SearchAgain(Prior(0.1, 0.2, np.inf, 9)):
        assert messages.read_answer(over_the_wire(messages.write_answer(0, answer)), SETUP) == answer


@pytest.mark.parametrize("values", [{"bits": [2]}, {"slots": [-1]}, {"slots": [0.5]}, {"time_s": np.nan}])
def test_wrong_values_name_their_key(values):
    with pytest.raises(BadMessage, match=next(iter(values))):
        unpack(pmt.to_pmt(values), *values)


def test_none_is_a_bad_message_and_not_a_crash():
    with pytest.raises(BadMessage):
        unpack(None, "turn")


def test_a_message_that_was_changed_is_read_as_it_now_is():
    message = pack({"slots": [1, 2]})
    pmt.s64vector_set(pmt.dict_ref(message, pmt.intern("slots"), pmt.PMT_NIL), 0, 7)
    assert unpack(message, "slots") == [[7, 2]]
