"""Reading a hole table as a list of operations, in the order that it gives them."""

import re
import warnings
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from memeplex._errors import InputError
from memeplex._files.grids import Grid
from memeplex._files.limits import MAX_OPERATIONS
from memeplex._files.tables import Row, Table, find_header, table_under
from memeplex._problems.holes.tables.columns import (
    WRITTEN,
    Column,
    find_columns,
    header_score,
    numbered_tools,
)
from memeplex._problems.holes.tables.doubts import doubt_columns, doubt_millimetres
from memeplex._problems.holes.tables.hole_names import HoleNames
from memeplex._problems.holes.tables.layouts import unfolded
from memeplex._problems.holes.tables.lengths import (
    diameter,
    diameter_in_name,
    lengths,
    seeing_past_units,
    unit_in_titles,
    unit_named,
)
from memeplex._problems.holes.tables.listed import HoleTable, Listed
from memeplex._problems.holes.tables.steps import by_step, holds_steps
from memeplex._problems.holes.tables.tool_lists import Commas
from memeplex._problems.holes.tables.tooling import listed_tools, sizes_of, told_apart

_ONLY_TOOL = "1"
_HELD = {"unit": "unit of length", "step": "step numbers"}
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me)?:?|gesamt:?|average:?|mean:?", re.IGNORECASE)


def read_hole_table(path: Path, unit: str | None = None) -> HoleTable:
    """A row for each hole with its `tools`, or a row for each operation with its `tool`."""
    grid, top = find_header(path, header_score, None)
    if not header_score(grid.rows[top][1]) and not any(re.search("[A-Za-z]", c) for c in grid.rows[top][1]):
        raise InputError(f"{path}: there is no header. Put the columns' names in the first row, as x,y.")
    table = table_under(str(path), unfolded(grid, top), top)
    columns = find_columns(str(path), table.columns)
    rows, units = list(table.rows), {role: column.remark for role, column in columns.items()}
    if rows and _holds_units(rows[0], columns):
        cells = rows.pop(0).cells
        units |= {
            role: cells[column.name] for role, column in columns.items() if unit_named(cells[column.name])
        }
    for role in _meant_otherwise(rows, columns):
        name = columns.pop(role).name
        warnings.warn(
            f"{path}: the column {name!r:.80} holds no {_HELD[role]}, so it is not read.", stacklevel=2
        )
    while rows and _TOTAL.fullmatch(next(filter(None, rows[-1].cells.values()), "")):
        warnings.warn(
            f"{path}, row {rows.pop().line}: this is a total and no hole, so it is left out.", stacklevel=2
        )
    if not rows:
        raise InputError(f"{path}: there are no holes under the header. Add a row for each.")
    titled = unit_in_titles(" ".join(filter(None, cells)) for _, cells in grid.rows[:top])
    reader = _Reader(table, columns, rows, _commas(grid, rows, columns))
    found = reader.read(_units(table, units, titled, unit))
    if not (unit or titled or units["x"] or units["y"] or reader.states_units):
        doubt_millimetres(table, [*table.columns, *dict.fromkeys(each.tool for each in found.operations)])
    return found


def _holds_units(row: Row, columns: dict[str, Column]) -> bool:
    """The row under the header may, with dashes where there is none."""
    if all(unit_named(row.cells[columns[axis].name]) for axis in "xy"):
        return True
    return all(unit_named(cell) or not cell.strip("-–—[]()") for cell in row.cells.values())


def _meant_otherwise(rows: list[Row], columns: dict[str, Column]) -> Iterator[str]:
    """A `unit` may be an assembly or a count, and a `step` beside a hole's whole list of tools a remark."""
    units, steps = (
        {row.cells[columns[role].name].lower() for row in rows if role in columns} - {""}
        for role in ("unit", "step")
    )
    if not any(map(unit_named, units)) and (len(units) > 1 or "".join(units).isdigit()):
        yield "unit"
    is_taken = "tools" in columns and steps and holds_steps(rows, columns["step"].name)
    if is_taken and not re.search("[0-9]", "".join(steps)):
        yield "step"


def _units(table: Table, remarks: dict[str, str], titled: str | None, given: str | None) -> dict[str, str]:
    for axis in "xy":
        if remarks[axis] and not unit_named(remarks[axis]):
            raise InputError(
                f"{table.source}: {remarks[axis]!r} is not a unit that is known for {axis}. "
                f"Name the column {axis} (mm) or {axis} (in)."
            )
    x, y = (unit_named(remarks[axis]) for axis in "xy")
    if (x is None) != (y is None) and (x or y) != (titled or given or "mm"):
        raise InputError(f"{table.source}: only one of x and y has a unit, {x or y}. Give it for both.")
    stated = x or y or titled
    if given and stated and given != stated:
        raise InputError(
            f"{table.source} states its unit, {stated}, and --format says {given}. Leave it out."
        )
    return {role: unit_named(remark) or stated or given or "mm" for role, remark in remarks.items()}


def _commas(grid: Grid, rows: list[Row], columns: dict[str, Column]) -> Commas:
    numbers = " ".join(row.cells[columns[axis].name] for row in rows for axis in "xy")
    if re.search(r",[0-9]+(?![0-9]*[.,])", numbers):
        return Commas.DECIMAL
    # A workbook keeps its numbers apart from the way in which they were typed.
    if not grid.sheet and ("." in numbers or "," not in grid.usual_marks):
        return Commas.NOT_DECIMAL
    return Commas.UNKNOWN


class _Reader:
    def __init__(self, table: Table, columns: dict[str, Column], rows: list[Row], commas: Commas) -> None:
        self.table, self.rows, self.commas = table, rows, commas
        self.names = names = {role: column.name for role, column in columns.items()}
        if "step" in names and not holds_steps(rows, names["step"]):
            lists = names.pop("step")
            if lists.lower().startswith("seq") and "tool" not in names:
                names.setdefault("tools", lists)
        self.tool_role = next((role for role in ("tools", "tool", "size", "diameter") if role in names), None)
        self.tool_columns = [names[self.tool_role]] if self.tool_role else []
        if self.tool_role != "tools" and (numbered := numbered_tools(table.columns)):
            self.tool_role, self.tool_columns = "tools", numbered
        doubt_columns(table, rows, names, self.tool_columns)

    @property
    def states_units(self) -> bool:
        """In a column for them, or after the numbers."""
        return "unit" in self.names or self.rows[0].optional_number(self.names["x"]) is None

    def read(self, units: dict[str, str]) -> HoleTable:
        rows, names, units_seen, count = self.rows, self.names, set(), 0
        owns = list(map(self._unit, rows))
        placed = seeing_past_units(rows, [names["x"], names["y"]])
        xs, ys = (lengths(placed, names[axis], [own or units[axis] for own in owns]) for axis in "xy")
        widths = [0.0] * len(rows)
        if role := next((role for role in ("diameter", "size") if role in names), None):
            sizes = sizes_of(rows, names[role], names.get("hole"))
            widths = [diameter(size, own or units[role]) for size, own in zip(sizes, owns, strict=True)]
        tools = told_apart(self.table.source, list(self._tools()), widths)
        holes = HoleNames(rows, names.get("hole"), self.tool_role)
        listed: list[list[Listed]] = []
        for row, (x, x_unit), (y, y_unit), own, width, setup in zip(
            rows, xs, ys, tools, widths, self._setups(), strict=True
        ):
            units_seen |= {x_unit, y_unit}
            hole = holes.name(row, (x, y), setup)
            listed.append(
                [Listed(hole, x, y, tool, width or diameter_in_name(tool, x_unit), setup) for tool in own]
            )
            if (count := count + len(own)) > MAX_OPERATIONS:
                raise row.error(f"more than the limit of {MAX_OPERATIONS:,} operations. Split the table.")
        if "step" in names:
            listed = [listed[at] for at in by_step(rows, names["step"], [own[0] for own in listed])]
        return HoleTable([each for own in listed for each in own], tuple(sorted(units_seen)))

    def _unit(self, row: Row) -> str | None:
        if "unit" not in self.names or not (cell := row.cells[self.names["unit"]]):
            return None
        if not (unit := unit_named(cell)):
            raise row.error(f"{cell!r:.80} is not a unit of length. Write mm or in.")
        return unit

    def _setups(self) -> list[str]:
        """An empty cell goes on with the one above. A single setup is as good as none."""
        cells = (row.cells[self.names["setup"]] for row in self.rows) if "setup" in self.names else ()
        setups = list(accumulate(cells, lambda above, cell: cell or above))
        return setups if len(set(setups)) > 1 else [""] * len(self.rows)

    def _tools(self) -> Iterator[list[str]]:
        rows, columns = self.rows, self.tool_columns
        if not columns:
            return ([_ONLY_TOOL] for _ in rows)
        if self.tool_role in ("size", "diameter"):
            sizes = sizes_of(rows, columns[0], self.names.get("hole"))
            return ([size or row.text(columns[0])] for row, size in zip(rows, sizes, strict=True))
        if self.table.columns in (
            WRITTEN,
            (*WRITTEN, "setup"),
        ):  # our own output, whose tools may be callouts
            return ([row.text(columns[0])] for row in rows)
        return listed_tools(rows, columns, self.commas, one_each=columns[0] != self.names.get("tools"))
