"""Hole tables as they are laid out for print, and tables that say more than holes and tools."""

import pytest

import memeplex
from holes.plates import tools_by_hole
from holes.programs import by_keys
from memeplex import InputError
from memeplex._problems.holes.checking import UnsafeOrderError
from memeplex._problems.holes.tables.lengths import diameter

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

A_AND_B = ({"A": ["T1", "T2"], "B": ["T3"]}, [[10, 20], [30, -40]])


@pytest.fixture
def table(read):
    """From rows parted by bars."""
    return lambda text, **constants: read(text.replace("|", "\n"), "plate.csv", **constants)


def work_of(file):
    return tools_by_hole(file.problem.named(file.problem.operations.given))


@pytest.mark.parametrize(
    "text",
    [
        "Hole,X,Y,Tool 1,Tool 2,Tool 3|A,10,20,T1,T2,|B,30,-40,-,T3,",
        "Hole,X,Y,2nd op,1st op|A,10,20,T2,T1|B,30,-40,,T3",
        "Hole,X,Y,Tool,Tool 2|A,10,20,T1,T2|B,30,-40,T3,",
        "Hole,Coordinates,,Tools|,X,Y,|A,10,20,T1 T2|B,30,-40,T3",
        "Hole,Coordinates,,Tools,|,X,Y,1,2|A,10,20,T1,T2|B,30,-40,T3,",
        "Hole,X,Y,Tools,,Hole,X,Y,Tools|A,10,20,T1 T2,,B,30,-40,T3",
        "Hole,X,Y,Tool,Hole,X,Y,Tool|A,10,20,T1,B,30,-40,T3|,,,T2,,,,",
        'Hole,"Coordinates (x, y)",Tools|A,"(10, 20)",T1 T2|B,"(30,-40)",T3',
        'Hole,Position (cm),Tools|A,"(1,0; 2,0)",T1 T2|B,"3, -4, 7",T3',
        "Bohrung;X-Koordinate;Y-Koordinate;Werkzeug|A;10;20;T1|A;10;20;T2|B;30;-40;T3",
        "Hole\tX\tY\tTools|A\t10,0 mm\t2,000 cm\tT1 T2|B\t30,000 mm\t-40 mm\tT3",
        "Hole,X,Y,Operation|A,10,20,T1|,,,T2|B,30,-40,T3",
        "Hole,X,Y,Tools|A,10,20,T1 T2|B,30,–40,T3",
        "Drawing,17,,,ID,4|Hole,X,Y,Tools|A,10,20,T1 T2|B,30,-40,T3",
        "Hole,X (cm),Y (cm),Tools|,-,-,|A,1,2,T1 T2|B,3,-4,T3",
        "Dimension: mm|Hole,X,Y,Tools|A,10,20,T1 T2|B,30,-40,T3",
    ],
)
def test_a_layout_for_print_reads_as_the_plain_table(table, text):
    file = table(text)
    assert (work_of(file), file.round_holes.tolist()) == A_AND_B


@pytest.mark.parametrize(
    ("column", "cells", "tools"),
    [
        (
            "tools",
            ["{1, 2, 3}", "[1,4]", "(1)", "['a', 'b']"],
            [["1", "2", "3"], ["1", "4"], ["1"], ["a", "b"]],
        ),
        ("tools", ["T1/T2", "T1 and T3", "1/3/4"], [["T1", "T2"], ["T1", "T3"], ["1", "3", "4"]]),
        (
            "tools",
            ["drill-tap", "drill/ream", "tap drill"],
            [["drill", "tap"], ["drill", "ream"], ["tap drill"]],
        ),
        (
            "tool",
            ["Drill, 5 mm", "Tap - M6", "bore, ream"],
            [["Drill, 5 mm"], ["Tap - M6"], ["bore", "ream"]],
        ),
        ("tool", ["T1", "ｔ1.", "T01", "T10"], [["T1"], ["T1"], ["T1"], ["T10"]]),
        ("size", ["Ø5", "⌀5.00", "Ø50", "Ø0.5"], [["Ø5"], ["Ø5"], ["Ø50"], ["Ø0.5"]]),
    ],
)
def test_each_tool_is_found_once(table, column, cells, tools):
    rows = "".join(f'|{100 * at},0,"{cell}"' for at, cell in enumerate(cells))
    assert list(work_of(table(f"x,y,{column}{rows}")).values()) == tools


def test_drills_of_two_sizes_are_two_tools(table):
    file = table("x,y,Operation,Dia|0,0,centre drill,5|0,0,drill,5|50,0,centre drill,12|50,0,drill,12")
    assert file.problem.operations.tool_names == ("centre drill", "drill Ø5", "drill Ø12")


def test_fractions_are_inches(table):
    file = table("X (in),Y (in),Size|1 1/2,-3/4,1/4-20 UNC|1-5/8,-3/4,1/4-20 UNC")
    assert file.round_holes.tolist() == [[38.1, -19.05], [41.275, -19.05]]
    assert file.problem.operations.has_successor.any()  # they overlap


def test_one_letter_may_stand_for_holes_in_blocks_side_by_side(table):
    file = table("Tag,X,Y,Size,Tag,X,Y,Size|A,0,0,5,A,20,0,5|A,40,0,5,A,60,0,5")
    assert file.round_holes[:, 0].tolist() == [0, 40, 20, 60]


def test_an_operation_table_reads_back_with_its_callouts_whole(table):
    file = table('Tag,X,Y,Size|A1,0,0,<MOD-DIAM>5 THRU|B1,20,0,"Ø5 - 10 DEEP; M6 - 6H"')
    assert work_of(table(file.render(file.problem.operations.given, ".csv").decode())) == work_of(file)


FACES = "Hole,Face,X,Y,Tool|A,top,10,0,T1|B,,90,0,T2|C,bottom,11,0,T1|B,bottom,90,0,T2"


def test_no_hole_crosses_a_change_of_setup(table, tmp_path):
    file, out = table(FACES), tmp_path / "out.csv"
    written = by_keys(file, [0.9, 0.7, 0.5, 0.3]).decode()
    assert written.split()[1:] == [
        "1,B,90,0,T2,top",
        "2,A,10,0,T1,top",
        "3,B,90,0,T2,bottom",
        "4,C,11,0,T1,bottom",
    ]
    out.write_text(written)
    file.check(out)
    assert table(written).problem.operations.stages.tolist() == [0, 0, 1, 1]
    out.write_text("step,hole,x,y,tool\n1,A,10,0,T1\n2,C,11,0,T1\n3,B,90,0,T2\n4,B,90,0,T2\n")
    with pytest.raises(UnsafeOrderError, match="setup 'bottom'"):
        file.check(out)


def test_places_measured_from_two_origins_are_kept_apart(table):
    file = table("Hole,Origin,X,Y,Size|A1,1,5,5,6|A2,1,50,5,6|A3,2,5,5,6")
    assert by_keys(file, [0.1, 0.9, 0.5]).decode().split()[1:] == [
        "1,A1,5,5,6,1",
        "2,A2,50,5,6,1",
        "3,A3,5,5,6,2",
    ]


def test_a_point_beside_decimal_commas_is_not_taken_for_decimal_because_a_unit_follows(table):
    with pytest.raises(InputError, match="ambiguous"):
        table("x\ty|10,5 mm\t0 mm|1.250 mm\t0 mm")


def test_a_size_in_full_width_digits_is_known():
    assert diameter("６．６", "mm") == 6.6


def test_the_best_order_of_two_setups_is_found_and_proven(tmp_path):
    (tmp_path / "in.csv").write_text(FACES.replace("|", "\n"))
    best = (80 + 79) / 120 + 2 * 50 / 60  # A B, then B C: 159 mm and two changes
    assert memeplex.drill(tmp_path / "in.csv", tmp_path / "out.xlsx").cost == pytest.approx(best)
    proof = memeplex.bound(tmp_path / "in.csv")
    assert (proof.proven, proof.best_cost) == (True, pytest.approx(best))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "x,y,Centre drill,Drill,Tap|0,0,T1,T2,T3",
            "from 'Drill' alone, and not from 'Centre drill' or 'Tap'",
        ),
        ("x,y,Dia,Qty|0,0,5,1|20,0,6,4", "row 3 counts 4"),
        ("HOLE,XDIM,YDIM,DESCRIPTION|A1,.50,.50,Ø.25 THRU", "read as millimetres, but 'Ø.25 THRU'"),
        ("x,y,Dia (in)|1,1,0.25", "read as millimetres"),
        ("x,y,tools,dia|0,0,drill tap,5|50,0,drill,8", "'drill' counts as one tool"),
        ("x,y,tool,side|0,0,1,top|9,0,1,bottom|20,0,1,top", "changes its setup 2 times"),
    ],
)
def test_a_table_that_may_mean_more_gets_a_warning(table, text, words):
    with pytest.warns(UserWarning, match=words):
        table(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y,Tool 1,Tool 2|0,0,x,|9,0,x,x", "ticks or turns"),
        ("x,y,Tool 1,Tool 2,Tool 3|0,0,2,,1|9,0,1,2,3", "ticks or turns"),
        ("x,y,tools|0,0,1 2|9,0,-", "row 3: '-' names no tool"),
        ("x,y|1 1/2,2", "row 2: '1 1/2' .* looks like inches"),
        ('Position,Tools|"(1, 2)",1|7,1', "row 3: the cell under 'y' is empty"),
        ("Hole,X,Y,Tool|A,1,2,T1|B,,,T2", "row 3: the cell under 'X' is empty"),
    ],
)
def test_what_cannot_be_told_is_refused(table, text, words):
    with pytest.raises(InputError, match=words):
        table(text)
