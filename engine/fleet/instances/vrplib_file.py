"""The text of a VRPLIB file: headers such as `CAPACITY : 100`, and sections of numbers such as `DEMAND_SECTION`.

It is parsed here because the vrplib package refuses headers after the data, which real files have.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.instances.rows import Row, is_comment, numbers_in, quoted

_SECTION = re.compile(r"(?P<name>\w+_SECTION)\b\s*:?(?P<rest>.*)", re.IGNORECASE)
_HEADER = re.compile(r"(?P<name>[A-Za-z_][\w -]*):(?P<value>.*)")
# The sections that tell how the file numbers its nodes.
_BY_NODE = ("NODE_COORD_SECTION", "DEMAND_SECTION", "LINEHAUL_SECTION", "TIME_WINDOW_SECTION")


@dataclass(frozen=True)
class VrplibFile:
    """A file's headers, and the rows of its sections, by their names in capitals."""

    headers: dict[str, str]
    sections: dict[str, list[Row]]

    @classmethod
    def parse(cls, text: str) -> "VrplibFile":
        """Sort every line into a header or a section. A line that is neither raises `InputError`."""
        file = cls({}, {})
        rows: list[Row] | None = None
        for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
            if not line or line.upper() == "EOF" or is_comment(line):
                continue
            if title := _SECTION.fullmatch(line):
                rows = file._add_section(title["name"].upper())
                line = title["rest"].strip()
            elif header := _HEADER.fullmatch(line):
                file._add_header(header["name"].strip().upper(), header["value"].strip())
                rows = None
                continue
            row = numbers_in(line)
            if rows is None or row is None:
                raise InputError(
                    f"line {number}, {quoted(line)}, is neither a header, such as CAPACITY : 100, "
                    "nor a section's name or numbers. Correct it, or put # in front of it."
                )
            if row:
                rows.append(row)
        return file

    def _add_section(self, name: str) -> list[Row]:
        if name in self.sections:
            raise InputError(f"{name} comes twice. Keep one of them.")
        self.sections[name] = []
        return self.sections[name]

    def _add_header(self, name: str, value: str) -> None:
        if name == "COMMENT" and name in self.headers:
            self.headers[name] += f" {value}"
        elif self.headers.setdefault(name, value) != value:
            raise InputError(f"{name} comes twice, with different values. Keep one of them.")

    def has(self, name: str) -> bool:
        """Whether it has a header or a section of this name."""
        return name in self.headers or name in self.sections

    def one_of(self, *names: str) -> str | None:
        """Which of several ways to say one thing it uses, if any. Using two raises `InputError`."""
        used = [name for name in names if self.has(name)]
        if len(used) > 1:
            raise InputError(f"it has both {used[0]} and {used[1]}. Keep one of them.")
        return used[0] if used else None

    def word(self, name: str, default: str) -> str:
        """The first word of a header, in capitals."""
        return (self.headers.get(name) or default).split()[0].upper()

    def number(self, name: str) -> float:
        """A header that is one number."""
        row = numbers_in(self.headers[name])
        if row is None or len(row) != 1:
            raise InputError(f"{name} is {quoted(self.headers[name])}. Give one number.")
        return row[0]

    def count(self, name: str) -> int:
        """A header that counts something."""
        value = self.number(name)
        if not (value >= 1 and value.is_integer()):
            raise InputError(f"{name} is {value:g}. Give a whole number above 0.")
        return int(value)

    @cached_property
    def size(self) -> int:
        """The number of nodes, which are the depots and the customers."""
        return self.count("DIMENSION")

    @cached_property
    def _node_of(self) -> dict[float, int]:
        """Each node's place from 0, by its number in the file. Most files count from 1, but some from 0."""
        for name in _BY_NODE:
            if name in self.sections:
                numbers = sorted({row[0] for row in self.sections[name]})
                return {number: node for node, number in enumerate(numbers)}
        return {node + 1: node for node in range(self.size)}

    def nodes(self, name: str, numbers: Row) -> list[int]:
        """The places of the nodes that the section `name` calls by these numbers."""
        for number in numbers:
            if number not in self._node_of:
                raise InputError(f"{name} names node {number:g}, which the file does not have. Correct it.")
        return [self._node_of[number] for number in numbers]

    def by_node(self, name: str, *columns: str) -> Floats:
        """(nodes, columns) A section that has a row for each node, without the nodes' numbers."""
        rows = sorted(self.sections[name])
        if len(rows) != self.size:
            raise InputError(f"{name} has {len(rows)} rows, but DIMENSION is {self.size}. Correct one of them.")
        if self.nodes(name, [row[0] for row in rows]) != list(range(self.size)):
            raise InputError(f"{name} has two rows for one node. Give each node one row.")
        for number, *values in rows:
            if len(values) != len(columns):
                raise InputError(
                    f"{name} has {len(values)} values for node {number:g}, and Greenlane reads only its "
                    f"{' and '.join(columns)}. Give just that."
                )
        return np.array(rows)[:, 1:]
