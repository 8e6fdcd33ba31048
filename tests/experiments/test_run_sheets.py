import json
import re

import openpyxl
import pandas as pd
import pytest

import memeplex
from memeplex import InputError

LATHE = {"speed": [100, 150, 200], "feed": [0.1, 0.2, 0.3], "coolant": ["dry", "=flood"]}
BEST = {"speed": 200, "feed": 0.1, "coolant": "=flood"}
SHEET = """\
Exp. No.,A,B,C,y1,y2
1,10,x,1,4.1,4.3
2,10,y,2,5.0,5.2
3,10,z,3,6.1,6.0
4,20,x,2,3.2,3.1
5,20,y,3,4.0,4.4
6,20,z,1,5.1,5.3
7,30,x,3,2.2,2.0
8,30,y,1,3.1,3.3
9,30,z,2,4.2,4.1
"""


def roughness(run):
    return 1000 * float(run["feed"]) / float(run["speed"]) * (2 if run["coolant"] == "dry" else 1)


def fill(path):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        header, *rows = book.active.rows
        for row in rows:
            run = {name.value: cell.value for name, cell in zip(header, row, strict=True)}
            row[-2].value, row[-1].value = roughness(run), 1.1 * roughness(run)
        book.save(path)
    else:
        separator = "\t" if path.suffix == ".tsv" else ","
        frame = pd.read_csv(path, sep=separator)
        frame["y1"] = frame.apply(roughness, axis=1)
        frame.assign(y2=1.1 * frame.y1).to_csv(path, sep=separator, index=False)


def analysed(tmp_path, text, goal="smaller", **options):
    (tmp_path / "sheet.csv").write_text(text)
    return memeplex.taguchi_analyze(tmp_path / "sheet.csv", goal=goal, **options)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_a_shuffled_sheet_goes_out_and_comes_back(tmp_path, suffix):
    plan = memeplex.taguchi_design(LATHE, out=tmp_path / f"runs.{suffix}", replications=2, shuffle=1)
    assert (plan.array, plan.dummies, sorted(plan.table().run)) == ("L9", ("coolant",), list(range(1, 10)))
    fill(plan.path)
    analysis = memeplex.taguchi_analyze(plan.path, goal="smaller")
    assert analysis.best_levels == BEST
    assert analysis.response_table().query("best").level.tolist() == list(BEST.values())
    assert analysis.anova_table().percent.sum() == pytest.approx(100)


def test_a_level_in_a_workbook_is_never_a_formula(tmp_path):
    path = memeplex.taguchi_design(LATHE, out=tmp_path / "runs.xlsx").path
    assert {cell.data_type for cell in openpyxl.load_workbook(path).active["D"]} == {"s"}


def test_a_blank_sheet_is_replaced_and_a_filled_one_is_not(tmp_path):
    for _ in range(2):
        path = memeplex.taguchi_design(LATHE, out=tmp_path / "runs.csv", replications=2).path
    fill(path)
    filled = path.read_bytes()
    with pytest.raises(InputError, match="exists already"):
        memeplex.taguchi_design(LATHE, out=path)
    assert path.read_bytes() == filled


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("f.yaml", "speed: [100, 200]\ntool: [a, b, c]"),
        ("f.yaml", "factors: {speed: [100, 200], tool: [a, b, c]}"),
        ("f.csv", "speed,tool\n100,a\n200,b\n,c"),
        ("f.csv", "speed,tool\nm/min,\n100,a\n200,b\n,c"),
        ("f.csv", "```csv\nspeed,tool\n１００,a\n200,b\n,c\n```\n"),
        ("f.csv", "Factor;Unit;Level 1;Level 2;Level 3\nspeed;m/min;100;200;\ntool;;a;b;c"),
    ],
)
def test_factors_may_be_written_in_several_ways(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    expected = memeplex.taguchi_design({"speed": (100, 200), "tool": ["a", "b", "c"]})
    assert memeplex.taguchi_design(tmp_path / name).runs == expected.runs


@pytest.mark.parametrize("word", ["$0.1", "N/A", "O.1"])
def test_a_word_among_numeric_levels_is_named_wherever_it_is_given(tmp_path, word):
    (tmp_path / "f.yaml").write_text(f"speed: [1, 2]\nfeed: [{word}, 0.2, 0.3]")
    named = re.escape(f"feed: {word!r} is taken as a level that is a word")
    with pytest.warns(UserWarning, match=f"line 2.*{named}"):
        memeplex.taguchi_design(tmp_path / "f.yaml")
    with pytest.warns(UserWarning, match=named):
        memeplex.taguchi_design({"speed": [1, 2], "feed": [word, 0.2, 0.3]})


def test_a_word_among_numeric_levels_draws_a_warning(tmp_path):
    (tmp_path / "f.csv").write_text("speed,tool,notes\nslow,a,new\n100,b,\n200,c,")
    with pytest.warns(UserWarning, match="speed: 'slow' is taken as a level"):
        assert list(memeplex.taguchi_design(tmp_path / "f.csv").columns) == ["speed", "tool"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: [1, 2]\nb: [1]", r"line 2, factors\.b: a factor takes 2 to 5 levels"),
        ("a: [1, 1.0]", "the level 1.0 is given twice"),
        ("a: [1, 2]\ny1: [1, 2]", "line 2.*keeps the name 'y1'"),
        (
            "factors: {speed: [1, 2], feed: [1, 2]}\ninteractions: ['sped:feed']",
            "line 2.*Did you mean 'speed'",
        ),
        ("factors: {a: [1, 2, 3], b: [1, 2, 3]}\narray: L4", "line 2.*L4 cannot hold"),
        ("factors: {a: [1, 2]}\narray: L28", "unknown array 'L28'"),
        ("- 1", "key: value"),
    ],
)
def test_a_mistake_in_the_factors_is_placed(tmp_path, text, message):
    (tmp_path / "f.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        memeplex.taguchi_design(tmp_path / "f.yaml")


def test_a_run_number_is_no_factor_whatever_it_is_called(tmp_path):
    for name in ("Exp. No.", "run", "Versuch"):
        assert analysed(tmp_path, SHEET.replace("Exp. No.", name)).best_levels.keys() == {"A", "B", "C"}


def test_tin_is_a_factor_and_a_rounded_spread_after_the_responses_is_not(tmp_path):
    header, *rows = SHEET.replace(",C,", ",Sn,").splitlines()
    lines = [f"{header},SD", *(f"{row},0.{1 + (number == 4)}" for number, row in enumerate(rows))]
    analysis = analysed(tmp_path, "\n".join(lines))
    assert analysis.best_levels.keys() == {"A", "B", "Sn"}
    assert analysis.findings[-1].endswith("left out: SD.")


def test_responses_may_have_other_names(tmp_path):
    renamed = SHEET.replace("y1,y2", "Ra left,Ra right")
    assert analysed(tmp_path, renamed, responses=["Ra left,Ra right"]).sn == analysed(tmp_path, SHEET).sn
    with pytest.raises(InputError, match="--responses"):
        analysed(tmp_path, renamed)


def test_named_factors_are_pooled(tmp_path):
    plain, pooled = analysed(tmp_path, SHEET), analysed(tmp_path, SHEET, pool=["C"])
    assert (pooled.error.df, pooled.error.ss) == (4, pytest.approx(plain.error.ss + plain.anova["C"].ss))


@pytest.mark.parametrize(
    ("old", "new", "goal", "message"),
    [
        ("4.0,4.4", ",", "smaller", "row 6.*'y1' is empty"),
        ("5,20,y", "5,,y", "smaller", "row 6.*'A' is empty"),
        ("4.0,4.4", "4.0,broke", "smaller", "row 6.*not a number"),
        ("4.0,4.4", "4.0,0", "larger", r"row 6 \(run 5\).*only positive"),
        ("4.0,4.4", "4.0,-1", "smaller", "row 6.*negative"),
        ("4.0,4.4", "0,0", "smaller", "row 6.*infinite"),
        ("4.0,4.4", "4,4", "nominal", "row 6.*spread"),
        ("4.0,4.4", "4,1e300", "nominal", "row 6.*too large"),
        ("5,20,y", "5,30,y", "smaller", "row 6.*not balanced"),
        ("5,20,y", "5,200,y", "smaller", "row 6.*200 under 'A'.*would be with 20 there"),
        ("5,20,y,3,4.0,4.4\n", "", "smaller", "row 6.*lacks a run with A = 20, B = y, C = 3"),
        ("4.2,4.1\n", "4.2,4.1\n10,10,y,2,5,5\n", "smaller", "row 11.*not balanced"),
    ],
)
def test_a_fault_in_the_sheet_names_its_row(tmp_path, old, new, goal, message):
    with pytest.raises(InputError, match=message):
        analysed(tmp_path, SHEET.replace(old, new), goal)


def test_the_commands_go_from_factors_to_findings_and_plots(cli, tmp_path):
    levels = ("speed=100,150,200", "feed=0.1,0.2,0.3", "coolant=dry,flood")
    linked = ("--interaction", "speed:feed")
    said = cli("taguchi", "design", *levels, *linked, "--replications", 2, cwd=tmp_path).stdout
    assert "L27" in said
    assert "analyze taguchi-runs.csv --interaction speed:feed" in said
    analyze = ("taguchi", "analyze", "taguchi-runs.csv", "--goal", "smaller", *linked)
    assert "row 2" in cli(*analyze, cwd=tmp_path, status=2).stderr

    fill(tmp_path / "taguchi-runs.csv")
    done = cli(*analyze, "--confirm", "0.5,0.55", "--plots", "plots", "--json", cwd=tmp_path)
    found = json.loads(done.stdout)
    assert found["best_levels"] == {**BEST, "coolant": "flood"}
    assert len(found["sn"]) == 27
    assert found["anova"]["speed × feed"].keys() >= {"ss", "df", "f", "p"}
    assert found["confirmation"]["agrees"]  # a product of factors is additive in decibels
    assert len(list((tmp_path / "plots").glob("*.png"))) == 3
