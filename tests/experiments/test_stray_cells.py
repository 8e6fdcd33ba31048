import re

import pytest

import memeplex
from memeplex import InputError
from memeplex._experiments.headers import bare, unit_in
from memeplex._experiments.naming import file_stems

SHEET = """\
run,speed (m/min),feed per tooth (mm),tool,burr height (mm),tool life (min)
1,120,0.1,plain,0.89,151
2,120,0.2,TiN,2.23,77
3,120,0.3,CBN,3.76,40
4,180,0.1,TiN,0.86,38
5,180,0.2,CBN,2.10,19
6,180,0.3,plain,2.83,25
7,240,0.1,CBN,0.79,16
8,240,0.2,plain,1.66,15
9,240,0.3,TiN,2.76,9
"""
BURR = {"responses": "burr height:smaller"}


@pytest.mark.parametrize("run", range(1, 10))
@pytest.mark.parametrize(("column", "stray"), [(1, "N/A"), (2, "$0.2"), (2, "0.22"), (3, "#REF!")])
def test_a_stray_cell_is_named_with_the_level_that_belongs_there(saved, run, column, stray):
    rows = [line.split(",") for line in SHEET.splitlines()]
    meant, rows[run][column] = rows[run][column], stray
    said = (
        f"row {run + 1} .*{re.escape(stray)}'? under '{re.escape(rows[0][column])}'.* with '?{meant}'? there"
    )
    with pytest.raises(InputError, match=said):
        memeplex.taguchi_analyze(saved("\n".join(map(",".join, rows))), **BURR)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (("2,120,0.2", "2,120,N/A", "6,180,0.3", "6,180,N/A"), "row 3 .*'N/A' under 'feed"),
        (("2,120,0.2", "2,12O,0.2", "6,180,0.3", "6,180,?"), "row 3 .*'12O' under 'speed"),
        (("0.2,TiN", "0.2,n/a", "0.3,plain", "0.3,n/a"), "row 3 .*'n/a' under 'tool'"),
    ],
)
@pytest.mark.parametrize("verb", [memeplex.taguchi_analyze, memeplex.taguchi_fit])
def test_the_first_of_several_stray_cells_is_named(saved, verb, cells, said):
    with pytest.raises(InputError, match=said):
        verb(saved(SHEET.replace(*cells[:2]).replace(*cells[2:])), **BURR)


def test_a_whole_level_that_is_a_word_among_numbers_is_noted(saved):
    notes = memeplex.taguchi_analyze(saved(SHEET.replace(",0.1,", ",$0.1,")), **BURR).notes
    assert any("'$0.1' in row 2 (run 1) is not a number" in note for note in notes)


def test_a_word_that_is_a_true_level_is_not_blamed_for_a_slip_elsewhere(saved):
    text = SHEET.replace(",0.1,", ",off,").replace("5,180", "5,18").replace("9,240", "9,24")
    with pytest.raises(InputError, match="not balanced") as raised:
        memeplex.taguchi_analyze(saved(text), **BURR)
    assert "'off'" not in str(raised.value)


def test_the_headers_unit_after_one_setting_is_no_slip(saved):
    found = memeplex.taguchi_analyze(saved(SHEET.replace("5,180", "5,180 m/min")), **BURR)
    assert list(found.response_sn["speed (m/min)"].levels) == [120, 180, 240]


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("feed per tooth (mm)", "feed per tooth", "mm"),
        ("feed_per_rev", "feed_per_rev", ""),
        ("cost per kg", "cost per kg", ""),
        ("Ra min (µm)", "Ra min", "µm"),
        ("length of bar (mm)", "length of bar", "mm"),
        ("feed mm per rev", "feed", "mm per rev"),
        ("copper mm", "copper", "mm"),
        ("speed (v), rpm", "speed", "rpm"),
    ],
)
def test_a_word_of_a_name_is_not_taken_for_its_unit(header, name, unit):
    assert (bare(header), unit_in(header)) == (name, unit)


def test_names_of_several_words_reach_the_formulas_and_the_plots_whole(saved, tmp_path):
    fit = memeplex.taguchi_fit(saved(SHEET), **BURR, out=tmp_path / "fitted.yaml")
    assert "  feed_per_tooth: {min: 0.1, max: 0.3" in fit.path.read_text()
    assert list(fit.figures()) == ["burr_height_residuals"]
    assert len(set(file_stems(["tool life", "tool_life"]).values())) == 2


def test_a_large_share_that_few_runs_cannot_confirm_is_still_named(saved):
    findings = memeplex.taguchi_analyze(saved(SHEET), responses="burr height:nominal=1.6").findings
    assert findings[0] == "No factor stands out from the noise."
    assert findings[1].startswith("feed per tooth (mm) has 55% of the variation in S/N")
