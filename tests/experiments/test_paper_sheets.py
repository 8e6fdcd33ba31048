"""Sheets as papers and spreadsheets lay them out. Every measurement here is made up."""

import math
import re

import openpyxl
import pytest

import memeplex
from memeplex import InputError

CODES = [(1, 1, 1), (1, 2, 2), (1, 3, 3), (2, 1, 2), (2, 2, 3), (2, 3, 1), (3, 1, 3), (3, 2, 1), (3, 3, 2)]
RA = [1.52, 1.93, 2.41, 1.21, 1.55, 2.52, 0.92, 1.71, 2.02]
VB = [0.11, 0.12, 0.14, 0.14, 0.17, 0.17, 0.2, 0.2, 0.23]
SN = [-20 * math.log10(y) for y in RA]
SN_OF_TWO = [-10 * math.log10((y**2 + (y + 0.1) ** 2) / 2) for y in RA]


def table(header, row, footer=""):
    """The L9, with each row filled in from the template."""
    lines = []
    for n, ((a, b, c), ra, vb, sn) in enumerate(zip(CODES, RA, VB, SN, strict=True), 1):
        v, f, d = 60 + 60 * a, round(0.05 + 0.05 * b, 2), 0.5 * c
        cells = {"n": n, "a": a, "b": b, "c": c, "v": v, "f": f, "d": d, "x": f"{v},{f},{d}", "ra": ra}
        cells |= {"ra2": round(ra + 0.1, 2), "rz": round(4.6 * ra, 2), "vb": vb, "sn": round(sn, 3)}
        cells |= {"mrr": round(v * f * d, 2), "rpm": round(v * 6.366)}
        cells |= {"spare": (2 * (a - 1) + b - 1) % 3 + 1, "signed": f"{a - 2},{b - 2},{c - 2}"}
        lines.append(row.format(**cells))
    return "\n".join([header, *lines, footer])


def analysed(path, responses=(), **options):
    return memeplex.taguchi_analyze(path, goal="smaller", responses=responses, **options)


def best(analysis):
    return list(analysis.best_levels.values())


@pytest.mark.parametrize("name", ["wear_recurs", "coded_and_actual", "units_row", "y1_y2_units"])
def test_roughness_has_three_factors_whatever_stands_beside_it(sheets, name):
    analysis = analysed(sheets / f"{name}.csv", "Ra")
    assert (best(analysis), analysis.sn) == ([240, 0.1, 1.5], pytest.approx(SN))
    assert analysis.findings[-len(analysis.notes)].startswith("Factors, in 9 runs: Speed")


def test_ready_made_ratios_are_not_converted_again(sheets):
    analysis = analysed(sheets / "sn_of_wear.csv", "S/N VB (dB)")
    assert (best(analysis), analysis.sn[0], analysis.means) == ([120, 0.1, 0.5], 19.914, None)
    assert analysed(sheets / "sn_of_wear.csv", "VB").sn == pytest.approx(analysis.sn, abs=1e-3)


@pytest.mark.parametrize(
    "name",
    ["S/N", "SNRA1", "S/N ratio for Ra", "SN_Ra", "Ra S/N", "η (dB)", "Signal-to-noise", "Ra (dB)", "Z"],
)
def test_a_ratio_is_known_by_its_name_or_its_values(saved, name):
    analysis = analysed(saved(table(f"v,f,d,Ra,{name}", "{x},{ra},{sn}")), name)
    assert analysis.sn == pytest.approx(SN, abs=1e-3)


@pytest.mark.parametrize("name", ["Noise (dB)", "Sn content", "Snap force"])
def test_a_measurement_is_no_ratio(saved, name):
    assert analysed(saved(table(f"v,f,d,{name}", "{x},{ra}")), name).sn == pytest.approx(SN)


@pytest.mark.parametrize(
    ("header", "row", "responses"),
    [
        ('"Y1 (Ra, µm)","Y2 (MRR, cm3/min)"', "{ra},{mrr}", ""),
        ("Ra (µm),MRR (cm3/min)", "{ra},{mrr}", "Ra (µm),MRR (cm3/min)"),
        ("y1,y2", "{ra},{mrr}", ""),
        ("Y1,Y2", "{ra},{vb}", ""),
        ("Y1,Y2", "{ra},{rz}", ""),
        ("Y1 (Ra),Y2 (Rz)", "{ra},{rz}", ""),
        ("Ra,Rq", "{ra},{ra2}", "Ra,Rq"),
        ("Fx (N),Fy (N)", "{ra},{ra2}", "Fx,Fy"),
        ("Rauheit,Abtrag", "{ra},{mrr}", "Rauheit,Abtrag"),
        ("Ra,S/N", "{ra},{sn}", "Ra,S/N"),
        ("y1,mean", "{ra},{ra2}", "y1,mean"),
        ("S/N Ra,S/N VB", "{sn},{sn}", ""),
    ],
)
def test_different_quantities_are_never_averaged(saved, header, row, responses):
    with pytest.raises(InputError, match="Which response is meant"):
        analysed(saved(table(f"v,f,d,{header}", "{x}," + row)), responses)


def test_numbered_columns_that_the_user_lists_stay_replicates(saved):
    sheet = saved("a,b,y1,y2\n1,1,1,10\n1,2,2,20\n2,1,3,30\n2,2,4,40\n")
    with pytest.warns(UserWarning, match="averaged as replicates.*1 to 4 and the other from 10 to 40"):
        analysis = memeplex.taguchi_analyze(sheet, goal="smaller", responses=["y1", "y2"])
    assert analysis.response_means["a"].values == pytest.approx([8.25, 19.25])


@pytest.mark.parametrize(
    ("header", "responses"),
    [
        ("v,f,d,Ra1,Ra2", "Ra"),
        ("v,f,d,Ra1,Ra2", "Ra1,Ra2"),
        ("v,f,d,Ra_1 (µm),Ra_2 (um)", "ra"),
        ("v,f,d,Ra (1),Ra (2)", "Ra"),
        ("v,f,d,Ra trial 1,Ra trial 2", "Ra"),
        ("v,f,d,Trial 1,Trial 2", "Trial 1,Trial 2"),
        ("v,f,d,morning,evening", "morning,evening"),
        ("v,f,d,y1 (new tool),y2 (worn tool)", ""),
        ("v,f,d,Ra,Rq", "finish=Ra+Rq"),
        ("v,f,d,Ra (µm),\n,,,1,2", "Ra"),
        ("v,f,d,Ra,\nm/min,mm/rev,mm,T1,T2", "Ra"),
        ("Factors,,,Roughness,\nv,f,d,R1,R2", "R1,R2"),
        ("Factors,,,Roughness,\nv,f,d,y1,y2", ""),
        (",,,Ra,\nv,f,d,I,II", "Ra"),
    ],
)
def test_replicates_are_found_under_many_headers(saved, header, responses):
    analysis = analysed(saved(table(header, "{x},{ra},{ra2}")), responses)
    assert (list(analysis.best_levels), analysis.sn) == (["v", "f", "d"], pytest.approx(SN_OF_TWO))


@pytest.mark.parametrize(
    ("header", "row", "footer"),
    [
        ("v,f,d,VB,Ra", "{x},{vb},{ra}", ""),
        ("v,f,d,MRR,Ra,class", "{x},{mrr},{ra},{a}", ""),
        ("v,rpm,f,d,Ra", "{v},{rpm},{f},{d},{ra}", ""),
        ("v,f,d,X1,X2,X3,Ra", "{x},{signed},{ra}", ""),
        ("A,B,C,D,v,f,d,Ra", "{a},{b},{c},{spare},{x},{ra}", ""),
        ("A,v,B,f,C,d,Ra", "A{a},{v},B{b},{f},C{c},{d},{ra}", ""),
        ("v,f,d,error,Ra", "{x},{spare},{ra}", ""),
        ("Ra,v,f,d", "{ra},{x}", ""),
        ("S/N,v,f,d,Ra", "{n},{x},{ra}", ""),
        ("v,f,d,Ra,S/N,VB,S/N", "{x},{ra},{sn},{vb},{sn}", ""),
        ('v,f,d,"Surface roughness, Ra (µm)",S/N of Ra', "{x},{ra},{sn}", ""),
        ("v,f,d,Ra µm", "{x},{ra}", ""),
        ("No,v,f,d,Ra\n-,(m/min),[mm/rev],(mm),(µm)", "{n},{x},{ra}", ""),
        ("No,Factors,,,Responses,\n,v,f,d,Ra,VB\n,m/min,mm/rev,mm,µm,mm", "{n},{x},{ra},{vb}", ""),
        ("No,Cutting parameters,,,Ra\n,v,f,d,", "{n},{x},{ra}", ""),
        ("Table 3. Effect of v and f on Ra\nOperator,A. N.\nv,f,d,Ra", "{x},{ra}", ""),
        ("No,v,f,d,Ra", "{n},{x},{ra}", "Mean,,,,1.75\nSource: made up"),
    ],
)
def test_the_factors_are_found_among_other_columns_and_rows(saved, header, row, footer):
    analysis = analysed(saved(table(header, row, footer)), "Ra")
    assert (analysis.best_levels, analysis.sn) == ({"v": 240, "f": 0.1, "d": 1.5}, pytest.approx(SN))


def test_each_response_keeps_its_replicates_under_a_merged_header(saved):
    path = saved(table("v,f,d,Ra (µm),,VB (mm),\n,,,T1,T2,T1,T2", "{x},{ra},{ra2},{vb},{vb}"))
    found = memeplex.taguchi_analyze(path, responses="Ra:smaller,VB:smaller").responses
    assert (found["Ra"].sn, found["Ra"].unit) == (pytest.approx(SN_OF_TWO), "µm")
    assert found["VB"].means == VB


@pytest.mark.parametrize("slip", ["180,0.15,15,", "18,0.15,1.5,", "180,0.2,1.5,"])
def test_a_mistyped_level_does_not_make_its_factor_a_measurement(saved, slip):
    text = table("v,f,d,Ra,VB", "{x},{ra},{vb}").replace("180,0.15,1.5,", slip)
    with pytest.raises(InputError, match=r"row 6.*not balanced"):
        analysed(saved(text), "Ra")


def test_a_name_that_fits_two_columns_is_asked_about(saved):
    with pytest.raises(InputError, match="could be 'Cutting force' or 'Feed force'"):
        analysed(saved(table("v,f,d,Cutting force,Feed force", "{x},{ra},{ra2}")), "force")


def test_a_row_for_each_replicate_gives_nine_runs(sheets):
    analysis = analysed(sheets / "long_replicates.csv")
    assert (len(analysis.sn), list(analysis.best_levels)) == (9, ["speed", "feed", "depth"])
    assert analysis.columns.grouped_by == "replicate"


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("run,v,f,d,y", "{n},{x},{ra}\n{n},{x},{ra2}"),
        ("v,f,d,Trial,y", "{x},1,{ra}\n{x},2,{ra2}"),
        ("run,Rep.,v,f,d,y", "{n}1,a,{x},{ra}\n{n}2,b,{x},{ra2}"),
    ],
)
def test_rows_are_grouped_by_their_run_or_replicate_number(saved, header, rows):
    assert analysed(saved(table(header, rows))).sn == pytest.approx(SN_OF_TWO)
    short = "\n".join(table(header, rows).splitlines()[:-1])
    assert analysed(saved(short)).sn == pytest.approx([*SN_OF_TWO[:-1], SN[-1]])


def test_repeated_settings_that_nothing_numbers_stay_runs_with_a_note(saved):
    analysis = analysed(saved(table("v,f,d,y", "{x},{ra}\n{x},{ra2}")))
    assert len(analysis.sn) == 18
    assert any("column named replicate" in note for note in analysis.notes)


@pytest.mark.parametrize("gap", ["", "-", "n/a", "*"])
def test_a_run_that_lacks_a_replicate_is_judged_by_the_others(sheets, saved, gap):
    analysis = analysed(saved((sheets / "one_missing_rep.csv").read_text().replace("1.57,", f"1.57,{gap}")))
    assert analysis.sn[4] == pytest.approx(-10 * math.log10((1.55**2 + 1.57**2) / 2))
    assert any("row 6 (run 5) has 2" in note for note in analysis.notes)


def test_a_workbooks_sheet_is_chosen_by_name(tmp_path, saved):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the trials"])
    for title, row in (("Steel", "{x},{ra}"), ("Brass", "{x},{vb}")):
        sheet = book.create_sheet(title)
        for line in table("v,f,d,Ra (µm)", row).splitlines():
            sheet.append(line.split(","))
    book.save(path := tmp_path / "trials.xlsx")
    assert analysed(path, "Ra", sheet="brass").means == VB
    assert memeplex.taguchi_fit(path, responses="Ra", sheet="Brass").models["Ra"].measured == VB
    with pytest.warns(UserWarning, match="several sheets"):
        assert analysed(path, "Ra").columns.sheet == "Steel"
    with pytest.raises(InputError, match="Did you mean 'Steel'"):
        analysed(path, "Ra", sheet="Stel")
    with pytest.raises(InputError, match="not a workbook"):
        analysed(saved(table("v,f,d,y", "{x},{ra}")), sheet="Steel")


def test_a_sheet_for_named_responses_is_replaced_only_while_it_is_blank(tmp_path):
    def design(responses):
        return memeplex.taguchi_design(
            {"v": [1, 2]}, out=tmp_path / "s.csv", responses=responses, replications=2
        )

    design("VB")
    path = design({"Ra (µm)": "smaller", "MRR": "larger"}).path
    assert path.read_text().splitlines()[0] == "run,v,Ra 1 (µm),Ra 2 (µm),MRR 1,MRR 2"
    path.write_text(path.read_text().replace("1,1,,", "1,1,2.5,"))
    with pytest.raises(InputError, match="exists already"):
        design("MRR")
    with pytest.raises(InputError, match="name of another column"):
        design("v (mm3)")


@pytest.mark.parametrize(
    "goal", ["min", "Minimise", "lower", "smaller-the-better", "Smaller is better", "STB"]
)
def test_a_goal_is_known_as_textbooks_and_engineers_write_it(saved, goal):
    path = saved(table("v,f,d,Ra,MRR", "{x},{ra},{mrr}"))
    found = memeplex.taguchi_analyze(path, responses=f"Ra:{goal},MRR:max").responses
    assert (found["Ra"].goal, found["Ra"].sn, found["MRR"].goal) == ("smaller", pytest.approx(SN), "larger")


@pytest.mark.parametrize(
    "footer",
    [
        "Mittelwert,,,,1.75\nStreuung,,,,0.5",
        ",,,,1.75",
        "10,,,,\n11,,,,",
        "Confirmation run,240,0.1,1.5,0.9",
        "\nResponse table\nLevel,v,f,d\n1,1.95,1.22,1.92\n2,1.76,1.73,1.72\n3,1.55,2.32,1.63",
    ],
)
def test_what_stands_under_the_runs_is_left_out_with_a_note(saved, footer):
    analysis = analysed(saved(table("No,v,f,d,Ra", "{n},{x},{ra}", footer)), "Ra")
    assert analysis.sn == pytest.approx(SN)
    assert any("no run" in note for note in analysis.notes)


@pytest.mark.parametrize("last", ["\nWet\n120,0.1,0.5,10,1.1", "120,,,10,1.1"])
def test_a_further_run_is_never_taken_for_a_footer(saved, last):
    with pytest.raises(InputError, match="is empty"):
        analysed(saved(table("v,f,d,No,Ra", "{x},{n},{ra}", last)), "Ra")


def test_a_short_table_beside_the_runs_is_left_out(saved):
    lines = table("v,f,d,Ra,,Level,v,f", "{x},{ra}").splitlines()
    lines[1:4] = [f"{line},,{level},1.9,1.2" for level, line in enumerate(lines[1:4], 1)]
    assert analysed(saved("\n".join(lines)), "Ra").sn == pytest.approx(SN)


def test_a_factor_beyond_an_empty_column_is_kept(saved):
    analysis = analysed(saved(table("v,f,d,,Ra", "{x},,{ra}")), "Ra")
    assert analysis.best_levels == {"v": 240, "f": 0.1, "d": 1.5}


def test_a_setting_that_is_written_once_serves_the_rows_below(saved):
    text = table("No,v,f,d,Ra", "{n},{x},{ra}")
    merged = re.sub(r"(?m)^([235689]),\d+", r"\1,", text)
    assert analysed(saved(merged), "Ra").best_levels == {"v": 240, "f": 0.1, "d": 1.5}
    with pytest.raises(InputError, match="row 6: the cell under 'v' is empty"):
        analysed(saved(text.replace("5,180", "5,")), "Ra")
    replicates = table("No,v,f,d,Ra", "{n},{x},{ra}\n,,,,{ra2}")
    assert analysed(saved(replicates), "Ra").sn == pytest.approx(SN_OF_TWO)


@pytest.mark.parametrize(
    ("cell", "unit"), [("{ra} µm", "µm"), ("{ra}%", "%"), ("{ra} ± 0.03", ""), ("{ra}+/-0.1 mm", "mm")]
)
def test_a_reading_may_have_its_unit_or_its_spread(saved, cell, unit):
    path = saved(table("v,f,d,Ra", "{v} m/min,{f},{d}," + cell))
    analysis = analysed(path, "Ra")
    assert (analysis.means, analysis.unit, analysis.best_levels["v"]) == (RA, unit, "240 m/min")
    slope = (sum(RA[6:]) - sum(RA[:3])) / 3 / 120
    fit = memeplex.taguchi_fit(path, responses="Ra")
    assert fit.models["Ra"].coefficients["v"].value == pytest.approx(slope)


@pytest.mark.parametrize(("header", "odd"), [("Ra", "1.52 mm"), ("Ra", "1.52"), ("Ra (mm)", "1.52 µm")])
def test_readings_in_several_units_are_refused(saved, header, odd):
    with pytest.raises(InputError, match="is not a number"):
        analysed(saved(table(f"v,f,d,{header}", "{x},{ra} µm").replace("1.52 µm", odd)), "Ra")


def test_the_case_of_a_lone_letter_tells_a_force_from_a_feed(saved):
    assert analysed(saved(table("v,f (mm/rev),d,F (N)", "{x},{ra}")), "F").means == RA
    assert analysed(saved(table("v,f,d,F1,F2", "{x},{ra},{ra2}")), "F").sn == pytest.approx(SN_OF_TWO)
    with pytest.raises(InputError, match="'f', which is laid out as a factor"):
        analysed(saved(table("v,f,d,Fx,Fy", "{x},{ra},{ra2}")), "F")


def test_the_ratio_of_several_replicates_is_known_by_its_values(saved):
    text = table("v,f,d,new,worn,η", "{x},{vb},{ra}").splitlines()
    ratios = [round(-10 * math.log10((a**2 + b**2) / 2), 2) for a, b in zip(VB, RA, strict=True)]
    rows = [f"{line},{ratio}" for line, ratio in zip(text[1:], ratios, strict=True)]
    assert analysed(saved("\n".join([text[0], *rows])), "η").sn == ratios


def test_a_wear_with_few_values_is_no_factor_of_a_fit(saved):
    text = table("v,f,d,VB,Ra", "{x},{vb},{ra}").replace("0.11,", "0.12,").replace("0.23,", "0.2,")
    assert memeplex.taguchi_fit(saved(text), responses="Ra").columns.factors == ["v", "f", "d"]


def test_a_speed_that_differs_in_every_run_is_never_left_out_of_a_fit(saved):
    with pytest.raises(InputError, match='--factors "f,d,V"'):
        memeplex.taguchi_fit(saved(table("f,d,V,T", "{f},{d},{n}5,{ra}")), responses="T")


def test_a_fit_needs_no_goals_to_tell_responses_from_replicates(saved):
    path = saved(table("No,v,f,d,width,height,Ra1,Ra2", "10{n},{x},{ra},{ra2},{ra},{ra2}"))
    assert list(memeplex.taguchi_fit(path, responses="width,height").models) == ["width", "height"]
    assert list(memeplex.taguchi_fit(path, responses="Ra1,Ra2").models) == ["Ra"]


def test_a_designed_sheet_may_have_a_force_a_feed_and_a_drills_point_type(tmp_path):
    factors = {"f": [0.1, 0.2], "point type": ["split", "conical"]}
    path = memeplex.taguchi_design(factors, out=tmp_path / "s.csv", responses="F", replications=2).path
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *(f"{row[:-1]}{y},{y}" for row, y in zip(rows, RA, strict=False))]))
    analysis = analysed(path, "F")
    assert (list(analysis.best_levels), analysis.means) == (list(factors), RA[:4])
