"""`beamlink calibrate`: the receive array's errors, from a source at known angles."""

import argparse
import os
import sys
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from beamlink.arrays.settings import ArraySettings
from beamlink.cli.gnuradio_setup import require_gnuradio
from beamlink.cli.progress import ProgressLine
from beamlink.cli.radio_run import open_testbed, radio_of
from beamlink.cli.scenario_arguments import add_scenario, add_source, check_source
from beamlink.errors import BadInput, RunFailed, check_number
from beamlink.files.output import OutputFile
from beamlink.radios.calibrating import calibratable, calibrate, second_angle_deg
from beamlink.radios.calibration import Calibration
from beamlink.radios.clock import Pacer
from beamlink.radios.listening import Listener
from beamlink.radios.testbed import Testbed
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import prepare_run
from beamlink.scenarios.scenario import Scenario

ORDERS = {
    "straight": "The elements are in order.",
    "mirrored": "The array is mirrored; the file corrects that.",
    "permuted": "The elements are permuted; the file corrects that.",
}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "calibrate",
        help="measure the receive array's errors",
        description="Measure each element's gain and phase from a source at a known angle, then ask for the "
        "source to be moved, and find the elements' order. Angles are from the array's axis.",
    )
    add_scenario(parser, required=True)
    parser.add_argument("-o", "--output", default="calibration.json", metavar="OUT.json", help="%(default)s")
    add_source(parser, angle_deg=90)
    order = parser.add_mutually_exclusive_group()
    order.add_argument("--second-angle", type=float, metavar="DEG", help="where the source is moved to")
    order.add_argument("--keep-order", action="store_true", help="measure at one angle, and check no order")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    check_source(arguments)
    if arguments.second_angle is not None:
        check_number("--second-angle", arguments.second_angle, 0, 180, strict=True)
    if os.path.realpath(arguments.output) == os.path.realpath(arguments.scenario):
        raise BadInput(f"{arguments.output} is the scenario; choose another name")
    with ProgressLine("Opening the radio") as progress, ExitStack() as stack:
        run = prepare_run(_receiver_alone(load_scenario(arguments.scenario, arguments.set)))
        output = OutputFile(arguments.output)
        stack.callback(output.discard)
        require_gnuradio()
        testbed = open_testbed(run, stack, emulate=arguments.emulate)
        calibration = _measure(testbed, arguments, stack, progress)
        output.write(calibration.to_json())
        output.finish()
    print("Element  Position   Gain  Phase (deg)")
    rows = zip(calibration.positions, calibration.gain, calibration.phase_deg, strict=True)
    for element, (position, gain, phase_deg) in enumerate(rows, 1):
        print(f"{element:7}  {position:8}  {gain:5.3f}  {phase_deg:11.1f}")
    print("The elements' order was not checked." if arguments.keep_order else ORDERS[calibration.order])
    print(f"Use it with --set radio.rx.calibration={arguments.output}")
    return 0


def _receiver_alone(scenario: Scenario) -> Scenario:
    """The scenario without its transmitter, and without the calibration that is to be replaced."""
    radio = radio_of(scenario)
    rx = radio.rx and replace(radio.rx, calibration=None, calibrate_deg=None)
    return replace(scenario, tx=ArraySettings(elements=1), radio=replace(radio, rx=rx, tx=None))


def _measure(
    testbed: Testbed, arguments: argparse.Namespace, stack: ExitStack, progress: ProgressLine
) -> Calibration:
    from beamlink.blocks.radio.devices import open_receiver

    array, first_deg, emulator = calibratable(testbed.rx), arguments.angle, testbed.emulator
    moved = None
    if not arguments.keep_order:
        second_deg = second_angle_deg(first_deg, array.elements, array.spacing, arguments.second_angle)
        moved = second_deg, emulator.park if emulator else partial(_ask_to_move, progress)
    if emulator:
        emulator.park(first_deg)
    receiver = open_receiver(testbed, Pacer(), stack)
    listener = Listener(receiver, testbed.rx, testbed.link.setup, testbed.timing, testbed.radio.signal)
    progress.describe("Measuring the elements")
    return calibrate(listener.powers, testbed.rx, first_deg, moved)


def _ask_to_move(progress: ProgressLine, angle_deg: float) -> None:
    progress.hide()
    where = f"{angle_deg:g} degrees from the array's axis ({90 - angle_deg:+.1f} from broadside)"
    print(f"Move the source to {where}, then press Enter. ", end="", file=sys.stderr, flush=True)
    if not sys.stdin.readline():
        raise RunFailed("nobody said that the source had moved; run it in a terminal, or use --keep-order")
    progress.show()
