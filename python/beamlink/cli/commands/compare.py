"""`beamlink compare`: the default methods, their rivals and the user's own, on one scenario."""

import argparse
import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from beamlink.cli.progress import ProgressLine
from beamlink.cli.run_outputs import check_distinct, plot_format
from beamlink.cli.scenario_arguments import add_channel, add_methods, add_scenario, overrides_of
from beamlink.cli.summary import describe, print_notes
from beamlink.errors import BadInput, check_choice, check_integer
from beamlink.files.output import OutputFile
from beamlink.scenarios.loading import load_scenario
from beamlink.scenarios.run import make_link, prepare_run
from beamlink.scenarios.scenario import Scenario

if TYPE_CHECKING:  # SciPy and matplotlib are slow to import
    from beamlink.studies.compare import Method, Outcome

SEEDS, MOST_SEEDS = 4, 10_000  # the default of --seeds, and its limit


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        help="compare methods on one scenario",
        description="Run the default methods, their rivals and your own on the same channels and noise.",
    )
    add_scenario(parser, required=False)
    add_channel(parser)
    parser.add_argument(
        "--seeds", type=int, default=SEEDS, metavar="N", help=f"runs a method (default: {SEEDS})"
    )
    parser.add_argument("--methods", metavar="A,B", help="only these built-in ones, as in default,nr-sweep")
    add_methods(parser, "add the default methods with this {kind}")
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.add_argument(
        "--plot", metavar="OUT.png", help="plot rate against time, and the loss's distribution"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="processes (default: one a core)")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from beamlink.cli.comparison import figures_of, print_comparison

    check_integer("--seeds", arguments.seeds, 1, MOST_SEEDS)
    if arguments.workers is not None:
        check_integer("--workers", arguments.workers, 1, 1024)
    scenario = load_scenario(arguments.scenario, overrides_of(arguments))
    if scenario.radio:
        raise BadInput("compare needs the true channel, which radios do not give; add --set radio=null")
    with ProgressLine("Building the channel"):
        run = prepare_run(scenario)
    built_in, own = _methods(arguments, scenario)
    for method in own.values():
        make_link(method.applied_to(scenario), run.link.setup)  # a wrong name is refused before any run
    timing = scenario.timing if isinstance(scenario.timing, str) else "your own"
    title = f"{describe(scenario)}; {timing} timing"
    with ExitStack() as stack:
        if arguments.plot is not None:
            check_distinct(scenario, [arguments.scenario], [arguments.plot])
            image_format, plot = plot_format(arguments.plot), OutputFile(arguments.plot)
            stack.callback(plot.discard)
        print_notes(run.all_notes)
        results = _run(scenario, built_in | own, list(own), arguments)
        if arguments.plot is not None:
            from beamlink.studies.compare_plot import draw

            plot.write(draw(results, title, image_format))
            plot.finish()
    figures = [
        figures_of(name, replace(run, scenario=(built_in | own)[name].applied_to(scenario)), outcomes)
        for name, outcomes in results.items()
    ]
    if arguments.json:
        print(json.dumps({"methods": figures, "seeds": arguments.seeds}))
    else:
        print_comparison(title, figures, arguments.seeds)
    return 0


def _methods(
    arguments: argparse.Namespace, scenario: Scenario
) -> tuple[dict[str, "Method"], dict[str, "Method"]]:
    """The built-in methods to run, and the user's own.

    The user's come from --search and --tracker, and from the scenario if its methods are not a built-in pair.
    """
    from beamlink.studies.compare import METHODS, Method

    names = list(METHODS) if arguments.methods is None else [n.strip() for n in arguments.methods.split(",")]
    for name in names:
        check_choice("method", name, METHODS)
    built_in, own = {name: METHODS[name] for name in names}, dict[str, Method]()
    wanted = [Method(search=search) for search in arguments.search]
    wanted += [Method(tracker=tracker) for tracker in arguments.tracker]
    if scenario not in [each.applied_to(scenario) for each in METHODS.values()]:
        wanted.insert(0, Method.of(scenario))
    for method in wanted:
        changed = [part for part in ("search", "tracker") if getattr(method, part) != getattr(Method, part)]
        name = (
            "+".join(dict.fromkeys(getattr(method, part).rpartition(":")[2] for part in changed)) or "default"
        )
        while name in built_in or name in own:
            name += "*"
        own[name] = method
    return built_in, own


def _run(
    scenario: Scenario, methods: Mapping[str, "Method"], needed: Sequence[str], arguments: argparse.Namespace
) -> dict[str, list["Outcome"]]:
    """Run every method. One that refuses the scenario is left out with a note, unless it is `needed`."""
    from beamlink.studies.compare import compare

    with ProgressLine("Runs") as progress:
        results = compare(scenario, methods, arguments.seeds, arguments.workers, progress.count)
    ran = {name: result for name, result in results.items() if not isinstance(result, BadInput)}
    for name, result in results.items():
        if isinstance(result, BadInput):
            if name in needed or not ran:
                raise result
            print_notes([f"{name} is left out: {result}"])
    return ran
