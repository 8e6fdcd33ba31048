"""YAML documents that remember where each value stood."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from memeplex._errors import InputError
from memeplex._files.text import read_text

Keys = tuple[str | int, ...]

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_REAL = re.compile(rf"[-+]?(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


@dataclass(frozen=True)
class Document:
    """Plain data, with what is needed to point at a part of it."""

    data: Any
    source: str
    text: str = ""
    lines: Mapping[Keys, int] = field(default_factory=dict)

    def error(self, keys: Keys, message: str) -> InputError:
        known = (self.lines[keys[:depth]] for depth in range(len(keys), 0, -1) if keys[:depth] in self.lines)
        line = next(known, None)
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")
        place = [self.source, f"line {line}" if line else "", path]
        return InputError(f"{', '.join(filter(None, place))}: {message}")

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Give this place to any mistake found in the block."""
        try:
            yield
        except InputError as error:
            raise self.error(keys, str(error)) from None


def read_document(path: Path) -> Document:
    return parse_document(read_text(path), str(path))


def parse_document(text: str, source: str) -> Document:
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not valid YAML: {error}.") from None
    if root is None:
        raise InputError(f"{source}: the file is empty.")
    lines: dict[Keys, int] = {}
    return Document(_build(root, (), lines, source), source, text, lines)


def parse_scalar(text: str) -> bool | int | float | str | None:
    """An unquoted value. Unlike YAML 1.1, `1e4` is a number, `010` is ten and `no` is a word."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


def _build(node: yaml.Node, keys: Keys, lines: dict[Keys, int], source: str) -> Any:
    lines.setdefault(keys, node.start_mark.line + 1)
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else parse_scalar(node.value)
    if isinstance(node, yaml.SequenceNode):
        return [_build(item, (*keys, index), lines, source) for index, item in enumerate(node.value)]
    mapping = {}
    for key_node, value_node in node.value:
        key, line = key_node.value, key_node.start_mark.line + 1
        if not isinstance(key, str):
            raise InputError(f"{source}, line {line}: a key must be a name, not a list or a mapping.")
        if key in mapping:
            first = lines[*keys, key]
            raise InputError(f"{source}, line {line}: {key!r} is already given on line {first}. Keep one.")
        lines[*keys, key] = line
        mapping[key] = _build(value_node, (*keys, key), lines, source)
    return mapping
