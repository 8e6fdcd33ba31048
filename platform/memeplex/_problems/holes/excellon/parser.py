"""Following a drill file as a machine would, to find its cuts."""

import re
from decimal import Decimal
from pathlib import Path

from memeplex._errors import InputError
from memeplex._files.limits import MAX_OPERATIONS
from memeplex._problems.holes.excellon.assembly import Assembly
from memeplex._problems.holes.excellon.program import Point, Program
from memeplex._problems.holes.excellon.statements import NUMBER, Statement, number_format, read_statements
from memeplex._problems.holes.operations import MAX_COORDINATE

_XY = rf"(?:X({NUMBER}))?(?:Y({NUMBER}))?"
_MOVE = re.compile(rf"(?:G0?([0-3])(?![0-9]))?{_XY}((?:[AIJF]{NUMBER})*)")
_SLOT = re.compile(rf"{_XY}G85{_XY}")
_REPEAT = re.compile(rf"R([0-9]{{1,9}}){_XY}")
_ZERO_SET = re.compile(rf"G93{_XY}")
_TOOL = re.compile(rf"T([0-9]{{1,9}})((?:[A-WZ]{NUMBER})*)")
_DIAMETER = re.compile(rf"C({NUMBER})")
# These say nothing that depends on the order, or were taken up with the number format.
_INERT = re.compile(r"%|M48|M95|M7[012]|(INCH|METRIC|FMAT|VER|DETECT|ATC).*")
# Feeds, speeds, depths, dwells, stops, messages and cutter compensation hold from where they stand.
_MACHINE_CODE = re.compile(rf"(?:[FSZHB]{NUMBER}|G4[012])+|G04.*|M0[069]|M47.*")
_MODES = {"G90": False, "ICI,OFF": False, "G91": True, "ICI": True, "ICI,ON": True}
_CUT_FOLLOWS = re.compile(r"M1[45]|G0?[123](?![0-9])")


def read_excellon(path: Path, given_format: str | None = None) -> Program:
    statements, newline = read_statements(path)
    machine = _Machine(Program(number_format(path, statements, given_format), newline), statements)
    for statement in statements:
        try:
            machine.follow(statement)
        except InputError as error:
            raise InputError(f"{path}, line {statement.line}: {error}") from None
    program = machine.finish()
    if not program.cuts:
        raise InputError(
            f"{path}: there are no holes or slots in this file. Check that it is the drill file."
        )
    return program


class _Machine:
    def __init__(self, program: Program, statements: list[Statement]) -> None:
        self.program, self.statements = program, statements
        self.assembly = Assembly(program)
        self.position = Point(Decimal(0), Decimal(0))
        self.incremental = self.in_header = self.ended = False
        self.motion: str | None = None  # the G code in force, 0 to 3, while routing
        self.route: list[str | Point] = []  # the path being cut
        self.diameters: dict[str, Decimal] = {}
        # Some programs write no plunges, and mean every G01 as a cut.
        self.plunges = any(statement.code in ("M14", "M15") for statement in statements)

    def follow(self, statement: Statement) -> None:
        code = statement.code
        if not code:
            self._keep(statement)
        elif self.ended:
            if re.match(r"[XY][-+.0-9]", code):
                raise InputError(
                    "there are holes after the end of the program, M30. Give each program a file."
                )
            self._keep(statement)
        elif (match := _MOVE.fullmatch(code)) and not code.startswith("F"):
            self._move(statement, *match.groups())
        elif match := _SLOT.fullmatch(code):
            self._retract()
            start, end = self._go(match[1], match[2]), self._go(match[3], match[4])
            self.assembly.add_slot(start, end)
        elif match := _REPEAT.fullmatch(code):
            self._repeat(int(match[1]), match[2], match[3])
        elif match := _TOOL.fullmatch(code):
            self._tool(statement, f"T{int(match[1])}", match[2])
        else:
            self._switch(statement)

    def finish(self) -> Program:
        self._retract()
        return self.assembly.finish()

    def _switch(self, statement: Statement) -> None:
        code = statement.code
        if code in ("M14", "M15"):
            self.route = [*(self.route or ["G00", self.position]), f"\n{code}"]
        elif code in ("M16", "M17") and self.route:
            self._retract(code)
        elif code in ("G05", "G5", "G81"):
            self._retract()
            self.motion, self.program.drill_code = None, code
            self.assembly.enter_drill_mode(statement.text)
        elif code in _MODES:
            self.incremental = _MODES[code]
            if not (self.program.cuts or self.route):
                self.program.incremental = self.incremental
            self._keep_mode(statement)
        elif match := _ZERO_SET.fullmatch(code):
            self._set_zero(statement, match[1], match[2])
        elif code in ("M30", "M02"):
            self._retract()
            self.ended = True
            self._keep(statement)
        elif _INERT.fullmatch(code) or code in ("M16", "M17"):
            self.in_header = code == "M48" or (self.in_header and code not in ("%", "M95"))
            self._keep_mode(statement)
        elif _MACHINE_CODE.fullmatch(code):
            self._keep(statement, binding=True)
        elif self.in_header and not self.program.cuts and not re.match(r"[XY]|T[0-9]", code):
            self._keep(statement)
        else:
            raise InputError(
                f"{statement.text.strip()!r:.80} is not a statement that can be reordered. Mend it, or "
                "export the file with plain coordinates: no patterns, canned cycles or mirroring."
            )

    def _keep(self, statement: Statement, binding: bool = False) -> None:
        if self.route:
            self.route.append(f"\n{statement.text}")
        else:
            self.assembly.keep(statement, binding)

    def _keep_mode(self, statement: Statement) -> None:
        if not self.route:  # else it would land before the path that it interrupts
            self.assembly.keep_outside_the_body(statement.text)

    def _go(self, x: str | None, y: str | None) -> Point:
        """Move to coordinates, of which either may be left as it was."""
        read, at = self.program.numbers.read, self.position
        if self.incremental:
            return self._shift(read(x or "0"), read(y or "0"))
        return self._arrive(
            Point(read(x) if x else at.x, read(y) if y else at.y, x or at.x_text, y or at.y_text)
        )

    def _shift(self, dx: Decimal, dy: Decimal) -> Point:
        at = self.position
        return self._arrive(Point(at.x + dx, at.y + dy, "" if dx else at.x_text, "" if dy else at.y_text))

    def _arrive(self, point: Point) -> Point:
        if max(abs(point.x), abs(point.y)) > MAX_COORDINATE:
            raise InputError(f"the position ({point.x}, {point.y}) is beyond any machine. Check the format.")
        self.position = point
        return point

    def _move(
        self, statement: Statement, motion: str | None, x: str | None, y: str | None, extra: str
    ) -> None:
        self.motion = motion or self.motion
        if not (x or y or extra):
            return
        if self.motion is None and self.route:
            self.motion = "1"
        if self.motion is None and not (self.plunges and self._next_code(statement) in ("M14", "M15")):
            if extra:
                raise InputError(f"{extra:.80} has no meaning for a drilled hole. Remove it.")
            self.assembly.add_hole(self._go(x, y), statement.comment)
        elif self.motion not in (None, "0") and (self.route or not self.plunges):
            self.route = self.route or ["G00", self.position]
            self.route += [f"\nG0{self.motion}", self._go(x, y), extra]
        else:
            if motion is None and not _CUT_FOLLOWS.match(self._next_code(statement)):
                raise InputError("in routing mode these coordinates drill nothing. Put G05 before the holes.")
            self._retract()
            self._go(x, y)
            if "F" in extra:
                self.assembly.keep(statement._replace(text=extra[extra.index("F") :]), binding=True)

    def _next_code(self, statement: Statement) -> str:
        later = (self.statements[index].code for index in range(statement.line, len(self.statements)))
        return next(filter(None, later), "")

    def _retract(self, code: str = "M16") -> None:
        if self.route:
            self.assembly.add_route([*self.route, f"\n{code}"] if self.plunges else self.route)
            self.route = []

    def _repeat(self, count: int, x: str | None, y: str | None) -> None:
        if self.motion is not None or self.route or not self.program.cuts or self.program.cuts[-1].script:
            raise InputError(
                "a repeat code must follow a drilled hole. Export the file without repeat codes."
            )
        if len(self.program.cuts) + count > MAX_OPERATIONS:
            raise InputError(f"{count:,} repeats pass the limit of {MAX_OPERATIONS:,} holes. Split the file.")
        dx, dy = (self.program.numbers.read(step or "0") for step in (x, y))
        for _ in range(count):
            self.assembly.add_hole(self._shift(dx, dy))

    def _tool(self, statement: Statement, tool: str, settings: str) -> None:
        self._retract()
        if match := _DIAMETER.search(settings):
            diameter = Decimal(match[1])
            if self.diameters.get(tool, diameter) != diameter and tool in self.program.selections:
                raise InputError(
                    f"{tool} is given a second diameter, {match[1]}. Give that tool its own number."
                )
            self.diameters[tool] = diameter
        self.motion = None
        self.assembly.select(tool, statement, defines=bool(settings))

    def _set_zero(self, statement: Statement, x: str | None, y: str | None) -> None:
        read = self.program.numbers.read
        origin = Point(read(x or "0"), read(y or "0"))
        if origin != self.program.origin and (self.program.cuts or self.route):
            raise InputError("G93 moves the origin between holes. Export the file with one origin.")
        self.program.origin = origin
        self._keep_mode(statement)
