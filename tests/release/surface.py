"""Describes the public interface of the installed beamlink, as plain values.

`python surface.py CHECKOUT` prints a release's manifest. The tests describe today's code in the same way.
"""

import contextlib
import importlib
import inspect
import io
import json
import os
import pkgutil
import re
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from beamlink.cli import commands, main

PACKAGES = [
    "",
    ".protocol",
    ".channels",
    ".blocks",
    ".blocks.qt",
    ".blocks.radio",
    ".radios",
    ".studies",
    ".kernel",
]
# Flowgraphs that between them use every port, and for how many blocks each is run.
TAPPED = {"simulated_link": 40, "usrp_gpio": 6, "usrp_road": 60}
ENDS_THE_RUN = "beamlink_vehicle", "beamlink_raf_controller", "beamlink_radio_vehicle"
# Internal names that the manual mentions, or happens to use for other things.
INTERNAL = (
    r"\.(process|grant|policy|drive|sets_exit_status|search_reference)$|blocks\.[\w.]+\.(apply|start|stop)$"
)
# The manual also shows these after `from gnuradio import beamlink`, which is another module.
NOT_NAMES = {"beamlink.py", "beamlink.Beamformer"}


def resolve(name):
    """A dotted name, with its modules imported as a program would import them."""
    return pkgutil.resolve_name(name)


def arguments(function):
    """As in a `def`: "name", "name=default", and "*" before the keywords. None for what is not called."""
    if (
        inspect.ismodule(function)
        or not callable(function)
        or type(function).__module__ in ("typing", "types")
    ):
        return None
    if inspect.isclass(function) and (
        issubclass(function, Exception) or getattr(function, "_is_protocol", False)
    ):
        return None
    with contextlib.suppress(ValueError):
        listed = []
        for each in inspect.signature(function).parameters.values():
            if each.kind is each.KEYWORD_ONLY and "*" not in listed:
                listed.append("*")
            stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
            listed.append(stars + each.name + _default(each.default))
        if listed[-2:] != ["*args", "**kwargs"]:
            return listed
    # pybind11 gives the signature only in the docstring.
    text = (function.__init__ if inspect.isclass(function) else function).__doc__ or ""
    found = re.findall(r"(?:\(|, )(\*|\w+(?=: ))(?:[^,=]*= ([^,)]+))?", text.partition("\n")[0])
    return [name + f"={default}" * bool(default) for name, default in found if name != "self"]


def _default(value):
    if value is inspect.Parameter.empty:
        return ""
    return f"={value!r}" if isinstance(value, str | int | float | tuple | None) else "=..."


def command(*line):
    """What `beamlink LINE` prints. It must succeed."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            status = main([*map(str, line)])
        except SystemExit as exit:  # from --help
            status = exit.code
    assert status == 0
    return printed.getvalue()


def flags(name):
    return sorted(set(re.findall(r"(?:^  |, )(--?[a-z][\w-]*)", command(name, "--help"), re.MULTILINE)))


def key_paths(values, above=""):
    """The keys of nested dictionaries, as "outer/inner"."""
    paths = []
    for key, value in values.items():
        paths += [above + key, *(key_paths(value, f"{above}{key}/") if isinstance(value, dict) else ())]
    return paths


def run_outputs(folder):
    trace = Path(folder, "trace.csv")
    summary = json.loads(command("run", "--set", "blocks=5", "--json", "--trace", trace))
    return list(summary), trace.read_text().splitlines()[0].split(",")


def compared_keys():
    """The keys that `beamlink compare` prints for each method, as "method/key"."""
    small = "--set=blocks=3", "--set=tx.elements=8", "--set=rx.elements=8"
    methods = json.loads(command("compare", *small, "--json"))["methods"]
    return [f"{method['name']}/{key}" for method in methods for key in method]


def companion_blocks(checkout):
    described = {}
    for file in sorted(Path(checkout).glob("grc/*.block.yml")):
        block = yaml.safe_load(file.read_text())
        parameters = block.get("parameters", [])
        described[block["id"]] = {
            # A saved flowgraph may leave a parameter out, so its default is part of the interface.
            "parameters": [f"{each['id']}={each.get('default', '')}" for each in parameters],
            "options": [
                f"{each['id']}={option}" for each in parameters for option in each.get("options", [])
            ],
        }
        for side in ("inputs", "outputs"):
            ports = block.get(side, [])
            described[block["id"]] |= {
                f"message {side}": [port["id"] for port in ports if port["domain"] == "message"],
                f"stream {side}": [port["dtype"] for port in ports if port["domain"] == "stream"],
            }
    return described


def compile_flowgraphs(checkout, sources, folder, blocks):
    """Writes each one's script into `folder`. `blocks` shortens the runs, by the flowgraph's name."""
    for source in sources:
        graph = yaml.safe_load(source.read_text())
        for block in graph["blocks"]:
            if block["id"] in ENDS_THE_RUN and source.stem in blocks:
                block["parameters"]["blocks"] = str(blocks[source.stem])
        Path(folder, source.name).write_text(yaml.safe_dump(graph))
    line = ["grcc", "-o", folder, *(Path(folder, source.name) for source in sources)]
    ours = {"GRC_BLOCKS_PATH": str(Path(checkout, "grc")), "HOME": str(folder), "XDG_CACHE_HOME": str(folder)}
    done = subprocess.run(line, env=os.environ | ours, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def message_keys(script):
    """Runs a compiled flowgraph, and returns the keys that were sent, as "Class.port.key"."""
    done = subprocess.run(
        [sys.executable, __file__, "--tap", script], capture_output=True, text=True, timeout=40
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def _tap(script):
    import pmt
    from gnuradio import blocks

    def items(values):
        return [pmt.nth(index, values) for index in range(pmt.length(values))]

    graph, taps = runpy.run_path(script)[Path(script).stem](), {}
    for block in list(vars(graph).values()):
        if type(block).__module__.startswith("beamlink.") and hasattr(block, "to_basic_block"):
            ports = block.to_basic_block().message_ports_out()
            for port in (str(pmt.vector_ref(ports, index)) for index in range(pmt.length(ports))):
                if port == "schedule" and not hasattr(graph, "testbed"):
                    continue  # connecting it tells a controller that it is on a radio
                taps[f"{type(block).__name__}.{port}"] = tap = blocks.message_debug()
                graph.msg_connect(block, port, tap, "store")
    tags = blocks.vector_sink_c()
    if hasattr(graph, "combiner"):
        graph.connect(graph.combiner, tags)
    graph.run()
    sent = [
        (port, tap.get_message(index)) for port, tap in taps.items() for index in range(tap.num_messages())
    ]
    sent += [("Combiner.slot", tag.value) for tag in tags.tags() if str(tag.key) == "slot"]
    keys = {f"{port}.{key}" for port, message in sent for key in items(pmt.dict_keys(message))}
    if hasattr(graph, "testbed"):  # the radios' own messages, less the one that only a slow host sends
        keys = {key for key in keys if re.match(r"Radio|\w+\.schedule", key) and "late_slots" not in key}
    return sorted(keys)


def _documented_names(checkout):
    """Each `__all__`, each import path in the manual and the examples, and the attributes that they name."""
    patterns = "README.md", "docs/*.md", "examples/*.py", "examples/*.grc", "grc/*.yml", "apps/*.py"
    text = "\n".join(file.read_text() for pattern in patterns for file in checkout.glob(pattern))
    names = set(re.findall(r"(?<![\w/-])beamlink(?:\.\w+)+", text)) - NOT_NAMES
    for module, imported in re.findall(r"from (beamlink[\w.]*) import (.+)", text):
        names |= {f"{module}.{name}" for name in imported.split(", ")}
    for package in (f"beamlink{each}" for each in PACKAGES):
        names |= {f"{package}.{name}" for name in importlib.import_module(package).__all__}
    words = set(re.findall(r"(?:[\w)}]\.|`|def |- (?=set_))([a-z]\w*)(?=[`(., )\n])", text))
    for name in list(names):
        if inspect.isclass(owner := resolve(name)):
            ours = [base for base in owner.__mro__ if base.__module__.startswith("beamlink")]
            fields = {each.partition("=")[0] for each in arguments(owner) or ()}
            names |= {f"{name}.{word}" for base in ours for word in words & set(vars(base)) - fields}
    return sorted(name for name in names if not re.search(INTERNAL, name))


def manifest(checkout, folder):
    names = _documented_names(checkout)
    summary, columns = run_outputs(folder)
    tapped = [name for name in TAPPED if (checkout / f"examples/{name}.grc").exists()]
    compile_flowgraphs(checkout, [checkout / f"examples/{name}.grc" for name in tapped], folder, TAPPED)
    command_names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    printed = {
        "run on radios": ["run", "phaser", "--emulate", "--set", "blocks=3"],
        "doctor": ["doctor"],
        "bench": ["bench"],
    }
    keys = {name: key_paths(json.loads(command(*line, "--json"))) for name, line in printed.items()}
    if "compare" in command_names:
        keys["compare"] = compared_keys()
    return {
        "exported": {f"beamlink{each}": resolve(f"beamlink{each}").__all__ for each in PACKAGES},
        "arguments": {name: arguments(resolve(name)) for name in names},
        "tuples": {name: resolve(name)._fields for name in names if hasattr(resolve(name), "_fields")},
        "studies": list(resolve("beamlink.studies.STUDIES")),
        "flags": {name: flags(name) for name in command_names},
        "json": {"run": summary} | keys,
        "trace": {"columns": columns},
        "blocks": companion_blocks(checkout),
        "messages": {name: message_keys(Path(folder, f"{name}.py")) for name in tapped},
    }


def _a_line_an_entry(section):
    if not isinstance(section, dict):
        return json.dumps(section)
    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(section[key])}" for key in section) + "\n}"


if __name__ == "__main__" and sys.argv[1] == "--tap":
    print(json.dumps(_tap(sys.argv[2])))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sections = manifest(Path(sys.argv[1]), scratch).items()
    print("{\n" + ",\n".join(f'"{name}": {_a_line_an_entry(each)}' for name, each in sections) + "\n}")
