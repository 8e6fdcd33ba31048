"""A drill file as pieces that can change places. Coordinates keep their spelling."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from memeplex._problems.holes.excellon.number_format import NumberFormat
from memeplex._problems.holes.operations import Operations, gather_operations


class Point(NamedTuple):
    x: Decimal  # in the file's unit
    y: Decimal
    x_text: str = ""  # as written, unless it was computed from a repeat or an increment
    y_text: str = ""


@dataclass(eq=False)
class Block:
    """A stretch of one tool's work that may be done in any order."""

    tool: str
    opening: list[str]  # the tool's selection, and the comments and machine codes around it


@dataclass(slots=True)
class Cut:
    """A round hole, a G85 slot, or a routed path from plunge to retraction."""

    block: Block
    start: Point
    end: Point
    notes: tuple[str, ...] = ()  # the comments before it
    script: tuple[str | Point, ...] = ()  # its text, unless it is a round hole
    slots: int = 0  # straight or curved stretches
    needs_drill_mode: bool = True
    leaves_drill_mode: bool = True


@dataclass
class Program:
    numbers: NumberFormat
    newline: str
    header: list[str] = field(default_factory=list)  # all before the first tool is selected
    cuts: list[Cut] = field(default_factory=list)
    trailer: list[str] = field(default_factory=list)
    selections: dict[str, str] = field(default_factory=dict)  # the line that selects each tool
    incremental: bool = False
    origin: Point = Point(Decimal(0), Decimal(0))  # noqa: RUF009 (immutable)
    drill_code: str = "G05"

    def operations(self) -> Operations:
        """Each block is a stage. Tools keep the order of their first use, so each one's work is together."""
        blocks = dict.fromkeys(cut.block for cut in self.cuts)
        tool_ranks = {tool: rank for rank, tool in enumerate(dict.fromkeys(block.tool for block in blocks))}
        stages = {block: at for at, block in enumerate(sorted(blocks, key=lambda b: tool_ranks[b.tool]))}
        return gather_operations(
            [str(number) for number in range(1, len(self.cuts) + 1)],
            [cut.block.tool for cut in self.cuts],
            [self._in_millimetres(cut.start) for cut in self.cuts],
            [self._in_millimetres(cut.end) for cut in self.cuts],
            [stages[cut.block] for cut in self.cuts],
        )

    def _in_millimetres(self, point: Point) -> tuple[float, float]:
        scale = self.numbers.millimetres
        return float((point.x + self.origin.x) * scale), float((point.y + self.origin.y) * scale)
