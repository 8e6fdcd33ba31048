"""Deciding where the lines between cuts belong, so that they mean the same in any order."""

from enum import Enum, auto
from typing import NamedTuple

from memeplex._errors import InputError
from memeplex._files.limits import MAX_OPERATIONS
from memeplex._problems.holes.excellon.program import Block, Cut, Point, Program
from memeplex._problems.holes.excellon.statements import Statement


class _Role(Enum):
    COMMENT = auto()  # goes with what follows it
    SETTING = auto()  # holds from where it stands, so no cut may move across it
    SELECTION = auto()
    DEFINITION = auto()  # a selection that also gives the tool's size or speeds
    MODE = auto()  # the writer sets modes afresh


class _Line(NamedTuple):
    role: _Role
    text: str
    tool: str = ""


class Assembly:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._waiting: list[_Line] = []  # the lines since the last cut
        self._tool: str | None = None
        self._stops = 0  # in a file that names no tools, each stop is a tool change
        self._open_blocks: dict[str, Block] = {}
        self._definitions: dict[str, str] = {}

    def keep(self, statement: Statement, binding: bool) -> None:
        self._stops += statement.code == "M00" and bool(self._program.cuts)
        self._waiting.append(_Line(_Role.SETTING if binding else _Role.COMMENT, statement.text))

    def keep_outside_the_body(self, text: str) -> None:
        self._waiting.append(_Line(_Role.MODE, text))

    def enter_drill_mode(self, text: str) -> None:
        last = self._program.cuts[-1] if self._program.cuts else None
        if last is not None and last.script and not self._waiting:
            last.script, last.leaves_drill_mode = (*last.script, f"\n{text}"), True
        else:
            self.keep_outside_the_body(text)

    def select(self, tool: str, statement: Statement, defines: bool) -> None:
        self._tool = tool
        if defines:
            # Some programs repeat the definition at every selection.
            defines, self._definitions[tool] = self._definitions.get(tool) != statement.code, statement.code
        self._waiting.append(_Line(_Role.DEFINITION if defines else _Role.SELECTION, statement.text, tool))

    def add_hole(self, centre: Point, comment: str = "") -> None:
        block, notes = self._place()
        self._program.cuts.append(Cut(block, centre, centre, (*notes, comment) if comment else notes))

    def add_slot(self, start: Point, end: Point) -> None:
        block, notes = self._place()
        self._program.cuts.append(Cut(block, start, end, notes, (start, "G85", end), slots=1))

    def add_route(self, script: list[str | Point]) -> None:
        points = [part for part in script if isinstance(part, Point)]
        # A contour may cut the board loose, and a feed or a compensation outlasts its path: these stay put.
        codes = "".join(part for part in script if isinstance(part, str))
        stays = len(points) > 2 or "F" in codes or "G4" in codes
        block, notes = self._place(alone=stays)
        cut = Cut(block, points[0], points[-1], notes, tuple(script), len(points) - 1, False, False)
        self._program.cuts.append(cut)

    def finish(self) -> Program:
        self._program.trailer = [line.text for line in self._waiting]
        return self._program

    def _place(self, alone: bool = False) -> tuple[Block, tuple[str, ...]]:
        """The next cut's block, and the comments that go with the cut."""
        program = self._program
        if len(program.cuts) >= MAX_OPERATIONS:
            raise InputError(f"more than the limit of {MAX_OPERATIONS:,} holes. Split the file.")
        tool = self._tool or f"#{self._stops + 1}"
        if self._definitions and tool not in self._definitions and tool not in program.selections:
            fault = (
                "no tool is selected" if self._tool in (None, "T0") else f"{tool} has no size in this file"
            )
            raise InputError(f"{fault}. Select a tool that is defined, as T01C0.8 defines T01.")
        if self._tool and "#1" in program.selections:
            raise InputError(f"the holes before {tool} have no tool. Put a line such as T01 before them.")
        lines, self._waiting = self._waiting, []
        if not program.cuts:
            lines = self._split_off_header(lines)
        if tool in program.selections:
            lines = [line for line in lines if line.role is not _Role.SELECTION]
        else:
            program.selections[tool] = next((line.text for line in lines if line.tool == tool), tool)
        # A tool may be defined long before its use, and the header is early enough in any order.
        for line in lines:
            if line.role is _Role.DEFINITION and line.tool != tool:
                program.header.append(line.text)
        lines = [line for line in lines if line.tool in ("", tool)]
        if program.cuts:
            lines = [line for line in lines if line.role is not _Role.MODE]

        texts = [line.text for line in lines]
        block = self._open_blocks.pop(tool, None)
        if alone or block is None or any(line.role is not _Role.COMMENT for line in lines):
            block, texts = Block(tool, texts), []
        if not alone:
            self._open_blocks[tool] = block
        return block, tuple(texts)

    def _split_off_header(self, lines: list[_Line]) -> list[_Line]:
        selections = [place for place, line in enumerate(lines) if line.tool]
        end = selections[-1] if selections else len(lines)
        in_header = any(line.text.strip().upper() in ("%", "M95") for line in lines[end:])
        if in_header and lines[end].role is _Role.DEFINITION:
            end = len(lines)
            if len({lines[place].tool for place in selections}) > 1:
                raise InputError("no tool is selected for this hole. Put a line such as T01 before it.")
        self._program.header = [line.text for line in lines[:end]]
        return lines[end:]
