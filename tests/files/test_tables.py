import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memeplex import InputError
from memeplex._files.tables import read_table
from memeplex._files.writing import file_name, write_csv

EXPECTED = [("A", 1.5, 2000.25), ("Kühl", -3.125, 4.0)]


def points(path, expected=("hole", "x", "y")):
    table = read_table(path, expected)
    hole, x, y = map(table.require, ("hole", "x", "y"))
    return [(row.text(hole), row.number(x), row.number(y)) for row in table.rows]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return tmp_path / "table.csv"

    return save


@pytest.mark.parametrize("expected", [("hole", "x", "y"), ()], ids=["known columns", "any columns"])
@pytest.mark.parametrize(
    "text",
    [
        "hole,x,y\nA,1.5,2000.25\nKühl,-3.125,4\n",
        "\ufeffhole,x,y\r\nA,1.5,2000.25\r\nKühl,-3.125,4",
        "hole;x;y\nA;1,5;2000,25\nKühl;-3,125;4\n",
        "hole;x;y\nA;1,5;2.000,25\nKühl;−3,125;4\n",
        "hole\tx\ty\nA\t1,5\t2\xa0000,25\nKühl\t-3,125\t4\n",
        'hole,x,y\nA,"1,5","2000,25"\nKühl,"-3,125",4\n',
        'hole, x, y\n"A" , 15e-1, "2,000.25"\nKühl, -3.125, 4.0\n',
        "sep=;\nhole;x;y\nA;1.5;2000.25\nKühl;-3.125;4\n",
        "Plate 7, rev. B\n\n Hole ;X ;Y\n;;\nA;1,5;2000,25\n  \nKühl;-3,125;4\n;;\n",
        "Exported,today\n,y,x,hole,\n0,2000.25,1.5,A,\n1,4,-3.125,Kühl,\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(saved, text, expected):
    assert points(saved(text), expected) == EXPECTED


def test_a_workbook_is_read_from_the_sheet_that_holds_the_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    sheet = book.create_sheet("Plate")
    for row in (["Plate 7"], [], ["Hole", "X", "Y"], *EXPECTED):
        sheet.append(row)
    book.save(tmp_path / "plate.XLSX")
    assert points(tmp_path / "plate.XLSX") == EXPECTED


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("hole\tx\ty\nA\t1,250\t4\n", "row 2: '1,250' under 'x' is ambiguous"),
        ("hole;x;y\nA;1,5;2.000\n", "row 2: '2.000' under 'y' is ambiguous"),
        ('hole,x,y\nA,1.5,"2,000"\n', "row 2: '2,000' under 'y' is ambiguous"),
        ("hole,x,y\nA,1,5,4\n", "row 2: more cells than the header"),
        ("hole,x,x,y\nA,1,2,3\n", "two columns are named 'x'"),
        ('hole,x,y\nA,1,2\n"B,3,4\nC,5,6\n', "row 3.*quotes"),
        ("hole,x,y\nA,nan,2\n", "row 2: 'nan' under 'x' is not a number"),
        ("hole,x,y\nA,1_0,2\n", "not a number"),
        ("hole,x,y\n\nA,1\n", "row 3: the cell under 'y' is empty"),
        ("hole,x\nA,1\n", "the column 'y' is missing"),
        ("\n,,\n", "empty"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(saved, text, complaint):
    with pytest.raises(InputError, match=complaint):
        points(saved(text))


def test_a_damaged_or_old_workbook_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("readme.txt", "no workbook")
    (tmp_path / "b.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    for name in ("a.xlsx", "b.xls"):
        with pytest.raises(InputError, match="Save it as"):
            read_table(tmp_path / name)


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(257):
            part.write(bytes(2**20))
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_table(tmp_path / "a.xlsx")


labels = st.text('ab=+-@;,"ü\t<1', min_size=1, max_size=6).filter(lambda label: label == label.strip())
numbers = st.floats(allow_nan=False, allow_infinity=False)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(labels, numbers, numbers), min_size=1, max_size=5))
def test_what_we_write_reads_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    write_csv(path, ("hole", "x", "y"), rows)
    assert points(path) == rows


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text('holexy,;\t"\n 01.-e', max_size=40))
def test_any_text_gives_finite_numbers_or_our_error(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    path.write_text(f"hole,x,y\n{text}")
    try:
        sound = all(abs(x) + abs(y) < float("inf") for _, x, y in points(path))
    except InputError as error:
        sound = str(error).startswith(str(path))
    assert sound


def test_labels_become_distinct_file_names_that_stay_in_their_folder():
    names = [file_name(label) for label in ("a/b", "a_b", "../a", "..", "CON", "<b>x</b>", "=1+1")]
    assert len(set(names)) == len(names)
    assert not any(set(name) & set("/<>=") or name.startswith(".") or name == "CON" for name in names)
