"""The emulator's clock."""

import json
import signal
import threading
import time

import pytest

from beamlink.radios import host_time

pytestmark = pytest.mark.usefixtures("emulator_clock")


def test_it_jumps_over_a_sleep_but_waits_for_a_thread_that_is_working():
    began_s, seen_s = host_time.now(), []

    def work():
        host_time.sleep(1)
        seen_s.append(host_time.now())
        sum(range(3_000_000))
        seen_s.append(host_time.now())

    worker = threading.Thread(target=work)
    worker.start()
    host_time.sleep(3600)
    assert [each - began_s for each in (*seen_s, host_time.now())] == pytest.approx([1, 1, 3600], abs=0.5)
    assert seen_s[0] == seen_s[1]


def test_a_stalled_host_loses_no_slot(emulated, launch):
    emulator, _, flags = emulated("usrp_gpio", "blocks=10")
    process, stalls = launch("run", *flags, "--json"), 0
    while process.poll() is None:
        if emulator.radios["tx"].on_air_until_s > 0 and stalls < 5:
            stalls += 1
            process.send_signal(signal.SIGSTOP)
            time.sleep(0.1)  # three times radio.lead_s
            process.send_signal(signal.SIGCONT)
        host_time.sleep(0.05)
    figures = json.loads(process.communicate()[0])
    assert (stalls, figures["discarded_slots"]["late"], figures["lost_turns"]) == (5, 0, 0)
