"""Finds where things stand in TOML text, so that more can be added and the rest left untouched.

The text must be valid TOML, with the plain line ends that reading gives it.
"""

import re
import tomllib
from dataclasses import dataclass, field

Path = tuple[str | int, ...]

_TOKEN = re.compile(
    r"""\#[^\r\n]*
    | \"\"\"(?:\\.|[^\\])*?\"\"\"(?!") | '''.*?'''(?!') | "(?:\\.|[^"\\])*" | '[^']*'
    | [\[\]{}=,\n] | [^\[\]{}=,\s\#"']+""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Places:
    """Offsets in the text, by the path of keys and indices that leads to each part."""

    section_ends: dict[Path, int] = field(default_factory=dict)
    """For a table under a header: the end of the last line in it or in its sub-tables."""
    inline_ends: dict[Path, int] = field(default_factory=dict)
    """For an inline table or array: just after its last value, or its bracket if it is empty."""


def find_places(text: str) -> Places:
    return _Scanner(text).places


class _Scanner:
    def __init__(self, text: str) -> None:
        self.places = Places()
        self._text = text
        self._tokens = [token for token in _TOKEN.finditer(text) if token[0][0] != "#"]
        self._next = 0
        self._array_lengths: dict[Path, int] = {}
        table: Path = ()
        while self._skip("\n"):
            if self._peek() == "[":
                table = self._header()
            else:
                self._pair(table)
            line_end = self._tokens[self._next].start() if self._peek() else len(text)
            for depth in range(1, len(table) + 1):
                self.places.section_ends[table[:depth]] = line_end

    def _peek(self) -> str:
        return self._tokens[self._next][0] if self._next < len(self._tokens) else ""

    def _skip(self, *marks: str) -> str:
        while self._peek() in marks:
            self._next += 1
        return self._peek()

    def _key(self, closer: str) -> Path:
        start = self._tokens[self._next].start()
        while self._peek() != closer:
            self._next += 1
        nested = tomllib.loads(self._text[start : self._tokens[self._next].start()] + "= {}")
        self._skip(closer)
        key: Path = ()
        while nested:
            name, nested = nested.popitem()
            key += (name,)
        return key

    def _header(self) -> Path:
        first = self._next
        self._skip("[")
        starts_entry = self._next - first == 2
        key = self._key("]")
        path: Path = ()
        for depth, name in enumerate(key, 1):
            path += (name,)
            if starts_entry and depth == len(key):
                self._array_lengths[path] = self._array_lengths.get(path, 0) + 1
            if path in self._array_lengths:
                path += (self._array_lengths[path] - 1,)
        return path

    def _pair(self, table: Path) -> None:
        self._value(table + self._key("="))

    def _value(self, path: Path) -> None:
        closer = {"[": "]", "{": "}"}.get(self._peek())
        if closer is None:
            while self._peek() not in ("", "\n", ",", "]", "}"):
                self._next += 1
            return
        self._next += 1
        index = 0
        while True:
            self.places.inline_ends[path] = self._tokens[self._next - 1].end()
            if self._skip("\n", ",") == closer:
                break
            if closer == "}":
                self._pair(path)
            else:
                self._value((*path, index))
            index += 1
        self._next += 1
