"""Hole tables as papers, CAD programs and people write them."""

import io

import openpyxl
import pytest

from holes.plates import tools_by_hole
from memeplex import InputError


def work_of(file):
    return tools_by_hole(file.problem.named(file.problem.operations.given))


def table(cells, column="tools", x="0", separator=","):
    rows = [
        ("hole", "x", "y", column),
        *((f"H{at}", x, str(20 * at), f'"{c}"') for at, c in enumerate(cells)),
    ]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "options", "tools"),
    [
        (["6,8", "3,3 8,5"], {"x": "0,5", "separator": ";"}, [["6,8"], ["3,3", "8,5"]]),
        (["2,5 > 6,8"], {"x": "0,5", "separator": ";"}, [["2,5", "6,8"]]),
        (["2,5, 6,8"], {"x": "0,5", "separator": ";"}, [["2,5", "6,8"]]),
        (["1,3,4"], {"x": "0,5", "separator": ";"}, [["1", "3", "4"]]),
        (["1,3,4", "1,3"], {"separator": ";"}, [["1", "3", "4"], ["1", "3"]]),
        (["1,3"], {}, [["1", "3"]]),
        (["T1,T3"], {"separator": ";"}, [["T1", "T3"]]),
        (["Ø6,8", "8,5 mm drill"], {"separator": ";"}, [["Ø6,8"], ["8,5 mm drill"]]),
        (["6,8"], {"column": "tool"}, [["6,8"]]),
        (["M6 tap", "8.5 mm drill", "1 2"], {}, [["M6 tap"], ["8.5 mm drill"], ["1", "2"]]),
        (["centre drill", "Bohrer 6.8"], {}, [["centre drill"], ["Bohrer 6.8"]]),
        (["M8 x 1.25 tap", "1/4-20 UNC tap"], {}, [["M8 x 1.25 tap"], ["1/4-20 UNC tap"]]),
        (["6 H7 reamer", "90° countersink"], {}, [["6 H7 reamer"], ["90° countersink"]]),
        (["spot drill tap", "spot drill"], {}, [["spot", "drill", "tap"], ["spot", "drill"]]),
        (["D5 M6", "A B"], {}, [["D5", "M6"], ["A", "B"]]),
        (["spot drill5 tapM6"], {}, [["spot", "drill5", "tapM6"]]),
        (["centre drill, M6 tap"], {}, [["centre drill", "M6 tap"]]),
        (["1-3-4", "1-3", "T1 – T2"], {}, [["1", "3", "4"], ["1", "3"], ["T1", "T2"]]),
        (["1-3"], {}, [["1", "3"]]),
        (["centre-drill", "M6-6H"], {}, [["centre-drill"], ["M6-6H"]]),
        (["#21 drill > 10-32"], {}, [["#21 drill", "10-32"]]),
        (["10-32"], {"column": "tool"}, [["10-32"]]),
        (["10-32", "1 3"], {}, [["10-32"], ["1", "3"]]),
        (["CD 6.8 M8", "CD 5", "CD"], {}, [["CD", "6.8", "M8"], ["CD", "5"], ["CD"]]),
        (["CD 5", "SD 6"], {}, [["CD", "5"], ["SD", "6"]]),
        (["spot 5.0 M6 csk", "spot 8"], {}, [["spot", "5.0", "M6", "csk"], ["spot", "8"]]),
        (["ZB 5 M6", "ZB 8", "M6 tap"], {}, [["ZB", "5", "M6"], ["ZB", "8"], ["M6 tap"]]),
        (["EM 10", "spot 8", "5 mm", "M8 x 1.25"], {}, [["EM 10"], ["spot 8"], ["5 mm"], ["M8 x 1.25"]]),
    ],
)
def test_the_table_decides_what_a_cell_of_tools_means(read, cells, options, tools):
    assert list(work_of(read(table(cells, **options), "plate.csv")).values()) == tools


@pytest.mark.parametrize(
    ("text", "holes", "centres"),
    [
        ("Hole No.,X (mm),Y (mm),Tool sequence\n1,10,20,1-3\n", {"1": ["1", "3"]}, [[10, 20]]),
        ("TAG,X LOC,Y LOC,SIZE\nA1,10,20,6.8 THRU\n", {"A1": ["6.8 THRU"]}, [[10, 20]]),
        ("HOLE TABLE\nHOLE,XDIM,YDIM,DESCRIPTION\nA1,1,2,Ø5 - 10 DEEP\n", {"A1": ["Ø5 - 10 DEEP"]}, [[1, 2]]),
        ("TAG,X LOC,Y LOC,SIZE\nA1,0,0,Ø5\nA2,9,0,\n", {"A1": ["Ø5"], "A2": ["Ø5"]}, [[0, 0], [9, 0]]),
        ("Hole #,X-coordinate,Y-coordinate,Dia\n7,1,2,6\n", {"7": ["6"]}, [[1, 2]]),
        ("hole,X（in）,Y（in）,tools\n1.0,5,1,7\n", {"1": ["7"]}, [[127, 25.4]]),
        ("x,y\n0,0\n50,0\n", {"1": ["1"], "2": ["1"]}, [[0, 0], [50, 0]]),
        ("x,y,tool\n1,2,drill\n1,2,tap\n", {"1": ["drill", "tap"]}, [[1, 2]]),
        ("hole,X (in),Y (in),tools\nA,5,0.1,1\n", {"A": ["1"]}, [[127, 2.54]]),
        ("hole,x_cm,y_cm,tools\nA,5,1,1\n", {"A": ["1"]}, [[50, 10]]),
        ("hole,x,y,tools\n,in,in,\nA,5,1,1\n", {"A": ["1"]}, [[127, 25.4]]),
        ('hole,x,y,tools\nA,"5""",1 mm,1\n', {"A": ["1"]}, [[127, 1]]),
        ("hole,x,y,tools,unit\nA,5,1,1,inch\n", {"A": ["1"]}, [[127, 25.4]]),
        ("All dimensions in inches\nhole,x,y,tools\nA,5,1,1\n", {"A": ["1"]}, [[127, 25.4]]),
        ("Holes in plate 2\nhole,x,y,tools\nA,5,1,1\n", {"A": ["1"]}, [[5, 1]]),
        ("step,hole,x,y,tool\n10,A,0,0,tap\n9,A,0,0,drill\n", {"A": ["drill", "tap"]}, [[0, 0]]),
        ("Op,hole,x,y,tool\nOP20,A,0,0,tap\nOP10,A,0,0,drill\n", {"A": ["drill", "tap"]}, [[0, 0]]),
        (
            "step,hole,x,y,tool\n2,A,0,0,tap\n1,B,5,0,drill\n1,A,0,0,drill\n",
            {"A": ["drill", "tap"], "B": ["drill"]},
            [[0, 0], [5, 0]],
        ),
    ],
)
def test_columns_and_units_are_found(read, text, holes, centres):
    file = read(text, "plate.csv")
    assert (work_of(file), file.round_holes.tolist()) == (holes, centres)


@pytest.mark.parametrize(
    ("column", "first", "second"), [("unit", "left", "right"), ("Units", "2", "2"), ("step", "rough", "fine")]
)
def test_a_column_that_means_something_else_is_not_read(read, column, first, second):
    with pytest.warns(UserWarning, match=f"'{column}' holds no"):
        file = read(f"hole,x,y,tools,{column}\nA,5,1,1 2,{first}\nB,50,1,3,{second}\n", "plate.csv")
    assert (work_of(file), file.round_holes.tolist()) == ({"A": ["1", "2"], "B": ["3"]}, [[5, 1], [50, 1]])


def test_a_unit_may_be_given_for_a_table_that_names_none(read):
    file = read("x,y\n5,1\n", "plate.csv", format="inch")
    assert (file.round_holes.tolist(), file.format) == ([[127, 25.4]], "inch")


def test_a_row_of_totals_is_no_hole(read):
    with pytest.warns(UserWarning, match="row 4: this is a total"):
        file = read("tag,x,y,size\nA1,1,2,5\nA2,20,2,5\nTotal,21,4,10\n", "plate.csv")
    assert list(work_of(file)) == ["A1", "A2"]


@pytest.mark.parametrize(
    ("tool", "joined"), [("M8 tap", True), ("8.5 mm drill", True), ("Ø5", False), ("8", False)]
)
def test_a_tools_name_may_show_that_holes_overlap(read, tool, joined):
    work = read(f"hole,x,y,tools\nA,0,0,{tool}\nB,6,0,{tool}\n", "plate.csv").problem.operations
    assert work.has_successor.any() == joined


def test_columns_that_might_be_the_tools_are_named(read):
    with pytest.warns(UserWarning, match="all holes take one.*Outil"):
        read("x,y,Outil\n5,1,7\n", "plate.csv")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(["6,8"], separator=";"), "row 2: '6,8' may be one tool or two"),
        (table(["1,3,4", "6,8"], x="0,5", separator=";"), "row 3: '6,8' may be one tool or two"),
        (table(["6.8 drill M8 tap"]), "row 2: it is unclear"),
        (table(["M6 tap", "drill ream"]), "row 3: it is unclear"),
        (table(["1-3", "10-32"]), "a thread or two tools"),
        (table(["2004-01-03 00:00:00"]), "into the date"),
        (table(["1"], column="tols"), "'tools' is missing"),
        ("x (in),y\n1,2\n", "only one of x and y"),
        ("x (px),y (px)\n1,2\n", "'px' is not a unit"),
        ("x,y,tool,unit\n1,2,7,yards\n3,4,7,Yards\n", "'yards' is not a unit"),
        ("x,y,tool,unit\n1,2,7,in\n3,4,7,A\n", "'A' is not a unit"),
        ("1,2\n3,4\n", "no header"),
        ("step,hole,x,y,tool\n1,A,0,0,tap\n1,A,0,0,drill\n", "row 3: .*step 1 in row 2 too"),
        ("step,hole,x,y,tool\n1,A,0,0,tap\n,A,0,0,drill\n", "row 3: the cell under 'step' is empty"),
        ("TAG,X LOC,Y LOC,SIZE\nA1,0,0,Ø5\nB1,9,0,\n", "row 3: the cell under 'SIZE' is empty"),
    ],
)
def test_what_is_unclear_gets_a_message(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text, "plate.csv")


def test_a_table_past_the_limit_is_refused_unparsed(read, monkeypatch):
    monkeypatch.setattr("memeplex._problems.holes.reader.read_hole_table", None)
    with pytest.raises(InputError, match="limit of 500,000 operations"):
        read("x,y\n" + "1,2\n" * 600_000, "plate.csv")
    monkeypatch.setattr("memeplex._problems.holes.sizes.MAX_OPERATIONS", 10)
    book = openpyxl.Workbook()
    for row in range(1100):
        book.active.append([row, "text"])
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match="limit of 10 operations"):
        read(content.getvalue(), "plate.xlsx")
