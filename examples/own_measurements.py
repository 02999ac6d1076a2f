"""Find and follow a source with nothing but a combiner and a stock power probe.

The controller says which beam to try on `probe`. A measurement is a time, that beam and a power.
"""

import time

import numpy as np
import pmt
from gnuradio import analog, blocks, gr

import beamlink
import beamlink.blocks

ARRAY, SAMPLE_RATE_HZ, SNR_DB = beamlink.ULA(8), 1e6, 25.0
SETTLING_SAMPLES = 20_000  # more than the buffers between the combiner and the probe hold


class Meter(gr.basic_block):
    """Reads the power probe once each beam has settled. The noise's power is 1."""

    def __init__(self, combiner: gr.basic_block, power_probe: gr.basic_block) -> None:
        gr.basic_block.__init__(self, "Meter", None, None)
        self.combiner, self.power_probe, self.running = combiner, power_probe, True
        self.message_port_register_in(pmt.intern("probe"))
        self.message_port_register_out(pmt.intern("measurement"))
        self.set_msg_handler(pmt.intern("probe"), self.measure)

    def measure(self, message: pmt.pmt_base) -> None:
        beam = pmt.to_python(message)["beam"]
        self.combiner.set_beam(beam)
        settled = self.combiner.nitems_written(0) + SETTLING_SAMPLES
        while self.running and self.power_probe.nitems_read(0) < settled:
            time.sleep(0.001)
        measurement = {"time_s": settled / SAMPLE_RATE_HZ, "beam": beam, "power": self.power_probe.level()}
        self.message_port_pub(pmt.intern("measurement"), pmt.to_pmt(measurement))


def run(source_deg: float) -> list[float]:
    """The angles that the data beam took."""
    # This stands for your antennas: a tone from one direction, and each element's noise.
    rng = np.random.default_rng(1)
    signal = 10 ** (SNR_DB / 20) * ARRAY.manifold(np.cos(np.radians(source_deg)))
    noise = rng.normal(0, 0.5**0.5, (1000, ARRAY.elements, 2)) @ [1, 1j]
    antennas = blocks.vector_source_c((signal + noise).ravel().tolist(), True, ARRAY.elements)

    setup = beamlink.Setup(beamlink.ULA(1), ARRAY, snr_db=SNR_DB, coherent=False, block_s=1.0, slot_s=0.02)
    combiner, power_probe = beamlink.blocks.Combiner(ARRAY), analog.probe_avg_mag_sqrd_c(0, 0.01)
    controller = beamlink.blocks.RafController(beamlink.Link(setup), own_measurements=True)
    meter, changes, graph = Meter(combiner, power_probe), blocks.message_debug(), gr.top_block()
    graph.connect(antennas, combiner, power_probe)
    graph.msg_connect(controller, "probe", meter, "probe")
    graph.msg_connect(meter, "measurement", controller, "measurement")
    graph.msg_connect(controller, "beam", changes, "store")
    graph.start()
    while changes.num_messages() < 2 and not controller.failure:
        time.sleep(0.01)
    meter.running = False
    graph.stop()
    graph.wait()
    return [pmt.to_python(changes.get_message(index))["angle_deg"] for index in range(changes.num_messages())]


if __name__ == "__main__":
    print(f"The source is at 65 degrees, and the beam went to {run(65)[-1]:.1f}")
