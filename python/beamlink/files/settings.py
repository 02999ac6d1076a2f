"""YAML settings, read with care and checked against frozen dataclasses."""

import dataclasses
import difflib
import re
import typing
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import msgspec
import yaml

from beamlink.errors import BadInput

MAX_DEPTH = 32
MAX_NODES = 100_000

T = TypeVar("T")


class _Loader(yaml.SafeLoader):
    """Reads 28e9 as a number, which YAML 1.1 does not, and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        None, None, f"{key.value!r} is set twice; keep one", key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?(\d[\d_]*\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


def parse_yaml(text: str, source: str, text_keys: Iterable[str] = ()) -> Any:
    """Parse YAML safely. Values under the dotted `text_keys` stay text, since 1.0 and 007 are names there."""
    try:
        _check_size(text, source)
        loader = _Loader(text)
        root = loader.get_single_node()
        for key in text_keys:
            _keep_as_text(root, key)
        return None if root is None else loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise BadInput(f"{source}{line}: {error.problem}") from error
    except BadInput:
        raise
    except (yaml.YAMLError, ValueError) as error:
        raise BadInput(f"{source} is not YAML text: {' '.join(str(error).split())}") from error


def _keep_as_text(node: yaml.Node | None, key: str) -> None:
    """Mark the scalar at the dotted `key` below `node` as text. The key "" is `node` itself."""
    name, _, rest = key.partition(".")
    if not key and isinstance(node, yaml.ScalarNode) and not node.tag.endswith(":null"):
        node.tag = "tag:yaml.org,2002:str"
    elif key and isinstance(node, yaml.MappingNode):
        for each, value in node.value:
            if each.value == name:
                _keep_as_text(value, rest)


def _check_size(text: str, source: str) -> None:
    """Refuse deep nesting, and aliases that multiply, before anything is built from them."""
    open_nodes: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    nodes = 0
    for event in yaml.parse(text, _Loader):
        nodes += sizes.get(event.anchor, MAX_NODES + 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, nodes))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_nodes.pop()
            sizes[anchor] = nodes - before
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1
        if len(open_nodes) > MAX_DEPTH or nodes > MAX_NODES:
            raise BadInput(
                f"{source} is over the limit of {MAX_DEPTH} levels or {MAX_NODES:,} values, "
                "or has an alias to nothing; simplify it"
            )


def convert(values: dict[str, Any], kind: type[T]) -> T:
    """`values` as the dataclass `kind`. Errors name the dotted key."""
    values = _checked(values, kind, "", list(dotted_keys(kind)))
    try:
        return msgspec.convert(values, kind)
    except msgspec.ValidationError as error:
        problem, _, place = str(error).partition(" - at `$.")
        raise BadInput(f"{place.rstrip('`')}: {problem}" if place else problem) from error


def dotted_keys(kind: Any, prefix: str = "") -> Iterator[str]:
    for name, hint in _fields(kind).items():
        yield prefix + name
        if section := _section(hint):
            yield from dotted_keys(section, f"{prefix}{name}.")


def _fields(kind: Any) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _section(hint: Any) -> Any:
    """The dataclass in a field's type, if there is one."""
    return next((part for part in (hint, *typing.get_args(hint)) if dataclasses.is_dataclass(part)), None)


def _checked(value: Any, hint: Any, key: str, known: list[str]) -> Any:
    """Refuse unknown keys, and let 1e6 be a whole number."""
    section = _section(hint)
    if isinstance(value, float) and value.is_integer() and int in (hint, *typing.get_args(hint)):
        return int(value)
    if section and isinstance(value, list):
        return [_checked(item, section, key, known) for item in value]
    if not (section and isinstance(value, dict)):
        return value
    fields, prefix = _fields(section), f"{key}." if key else ""
    for name in value:
        if name not in fields:
            raise BadInput(f"unknown key '{prefix}{name}'; {_advice(prefix, str(name), list(fields), known)}")
    return {name: _checked(item, fields[name], prefix + name, known) for name, item in value.items()}


def _advice(prefix: str, name: str, siblings: list[str], known: list[str]) -> str:
    by_last_part = {key.rpartition(".")[2]: key for key in reversed(known)} | {
        s: prefix + s for s in siblings
    }
    without_unit = {re.sub(r"_(s|m|db|hz|deg|mps)$", "", s): prefix + s for s in siblings}
    by_last_part |= without_unit
    nearest = difflib.get_close_matches(name.lower(), by_last_part, n=1)
    return (
        f"did you mean '{by_last_part[nearest[0]]}'?"
        if nearest
        else f"the keys here are {', '.join(siblings)}"
    )
