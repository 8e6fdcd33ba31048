import csv
import json
import math

import pytest

import memeplex
from memeplex._cli.audit import command as audit_command

HEADER = "label,vr,fr,dr,vs,fs,ds,claimed_cost\n"
OPTIMAL = "123.3431,0.56553,3,169.9785,0.22621,3"
DOMAINS = """
variables:
  d: {min: 1, max: 4}
  D: {min: 10, max: 20, step: 0.5}
  n: {min: 1, max: 5000, type: integer}
  grade: {values: [2, 8]}
maximize: d * grade + sqrt(d - 0.5)
constraints: {size: d + D <= 20}
"""


@pytest.fixture
def audit(tmp_path):
    def run(text, problem="turning", **options):
        path = tmp_path / "points.csv"
        path.write_text(text, encoding="utf-8")
        return memeplex.audit(problem, path, **options)

    return run


@pytest.fixture(scope="module")
def published(root):
    return {v.label: v for v in memeplex.audit("turning", root / "studies/papers/published_points.csv")}


def test_the_published_points_give_the_expected_costs_and_violations(cli, shared_data):
    folder = shared_data / "turning"
    verdicts = json.loads(cli("audit", "turning", folder / "published_points.csv", "--json").stdout)
    with (folder / "published_points_expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 14
    for verdict, row in zip(verdicts, rows, strict=True):
        assert verdict["label"] == row["label"]
        assert f"{verdict['x']['n']:.4f}" == row["passes_implied"]
        assert f"{verdict['cost']:.4f}" == row["cost_sum"]
        assert f"{verdict['costs']['tool_life=weighted']:.4f}" == row["cost_weighted_0.5"]
        assert f"{verdict['costs']['tool_life=fixed']:.4f}" == row["cost_fixed_25"]
        fractional = verdict["violations"].pop("n_integer", None) is not None
        assert fractional == (not row["passes_implied"].endswith(".0000"))
        broken = " ".join(f"{name}:{share:.1%}" for name, share in verdict["violations"].items())
        assert broken == row["violated_beyond_0.1_percent"]
        assert verdict["feasible"] == (not broken) == (not verdict["violated"])


@pytest.mark.parametrize(
    ("label", "form"),
    [
        ("PSO (Srinivas 2009)", "sum"),
        ("TLBO (Rao 2013)", "sum"),
        ("HSAGA (Jabri 2017)", "weighted"),
        ("HSFLA3 (Aungkulanon 2016)", "fixed"),
    ],
)
def test_a_claim_is_traced_to_the_tool_life_form_of_its_paper(published, label, form):
    assert published[label].matches_under == (f"tool_life={form}",)
    assert published[label].claim_matches == (form == "sum")


def test_a_claim_is_below_the_bound_only_beyond_its_rounding(published):
    assert published["GA (Aryanfar 2012)"].below_bound  # 1.12
    assert not published["COA (Mellal 2015)"].below_bound  # 1.959, for 1.95914


@pytest.mark.slow
def test_the_output_states_the_tolerance(cli, root):
    points = root / "studies/papers/published_points.csv"
    assert "Tolerance: 0.1%" in cli("audit", "turning", points).stdout
    lenient = cli("audit", "turning", points, "--tolerance", "2.5%").stdout
    assert "Tolerance: 2.5%" in lenient
    assert "Feasible: 7 of 14" in lenient  # Jabri's point is 2% short of its tool life


def test_a_fractional_number_of_passes_is_a_violation(audit):
    (verdict,) = audit(HEADER + "half,120,0.5,2.5,180,0.2,2,\n")
    assert verdict.x["n"] == pytest.approx(1.6)
    assert verdict.violations["n_integer"] == pytest.approx(0.2)


def test_rounded_depths_still_count_as_whole_passes(audit):
    (verdict,) = audit(HEADER + "thirds,130,0.5,2.667,180,0.2,2,\n", set={"total_depth": 10})
    assert not [name for name in verdict.violated if name.startswith(("n_", "ds_"))]


def test_depths_that_do_not_add_up_are_a_violation(audit):
    (verdict,) = audit("n,vr,fr,dr,vs,fs,ds\n2,120,0.5,2.5,180,0.2,2\n")
    assert verdict.violations["dr_equals"] == pytest.approx(0.25)


def test_a_rough_depth_of_zero_has_no_cost(audit):
    (verdict,) = audit(HEADER + "none,120,0.5,0,180,0.2,2,1\n")
    assert (verdict.cost, verdict.feasible, verdict.violated) == (None, False, ("n_undefined",))


def test_headers_are_read_as_papers_write_them(audit):
    (verdict,) = audit(f"Method,V_r (m/min),f_r,D r,Vs [m/min],FS,ds,UC ($)\nours,{OPTIMAL},1.9591\n")
    assert (verdict.label, verdict.feasible, verdict.claim_matches) == ("ours", True, True)


def test_a_row_of_dashes_is_held_against_the_bound_alone(audit):
    (verdict,) = audit(HEADER + "ACO,103.05,0.9,–,162.02,0.24,–,1.626\n")
    assert (verdict.cost, verdict.feasible, verdict.below_bound) == (None, None, True)


def test_an_unused_column_is_named(audit):
    with pytest.warns(UserWarning, match="not used: price"):
        (verdict,) = audit(f"vr,fr,dr,vs,fs,ds,price\n{OPTIMAL},2\n")
    assert (verdict.label, verdict.claimed_cost, verdict.below_bound) == ("row 2", None, None)


@pytest.mark.parametrize(
    ("point", "violations"),
    [
        ("2,10.5,7,8", {}),
        ("0.9,10,1,2", {"d_min": 0.1}),
        ("5,16,1,2", {"size": 0.05, "d_max": 0.25}),
        ("2,10.2,1,2", {"D_step": 0.04}),
        ("2,10,1000.5,2", {"n_integer": 0.05}),
        ("2,10,1,7", {"grade_values": 0.125}),
        ("0,10,1,2", {"d_min": 1, "cost_undefined": math.inf}),
    ],
)
def test_each_kind_of_variable_is_checked(audit, model_file, point, violations):
    (verdict,) = audit(f"d,D,n,grade\n{point}\n", model_file(DOMAINS))
    assert verdict.violations == pytest.approx(violations)
    assert verdict.feasible == (not violations)


def test_when_maximising_a_claim_above_the_bound_is_flagged(audit, model_file):
    verdicts = audit("d,D,n,grade,claim\n4,10,1,8,35\n4,10,1,8,33.87\n", model_file(DOMAINS))  # 32 + √3.5
    assert [(v.below_bound, v.claim_matches) for v in verdicts] == [(True, False), (False, True)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("vr,fr,dr,vs,ds\n1,1,1,1,1\n", {}, "the column 'fs' is missing"),
        ("vr,fr,vs,fs,ds\n1,1,1,1,1\n", {}, "the column 'n' is missing"),
        (HEADER, {}, "no points"),
        (HEADER + "a,fast,1,1,1,1,1,1\n", {}, "row 2: 'fast' under 'vr'"),
        (HEADER + "a,1,,1,1,1,1,1\n", {}, "row 2: the cell under 'fr' is empty"),
        (HEADER + "a,1,1,1,1,1,1,low\n", {}, "row 2: 'low' under 'claimed_cost'"),
        (f"vr,fr,dr,vs,fs,ds,total_depth\n{OPTIMAL},8\n", {}, "--set total_depth"),
        ("v,V_r,Vr (m/min),fr,dr,vs,fs,ds\n1,1,1,1,1,1,1,1\n", {}, "could both be 'vr'"),
        (HEADER, {"tolerance": -1}, "tolerance must be"),
        (HEADER, {"tolerance": math.nan}, "tolerance must be"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(audit, text, options, message):
    with pytest.raises(memeplex.InputError, match=message):
        audit(text, **options)


def test_indexed_variables_may_be_headed_as_papers_print_them(tmp_path):
    model, points = tmp_path / "model.yaml", tmp_path / "points.csv"
    model.write_text(
        "variables: {x1: &x {min: 0, max: 9}, x2: *x, y2_5: *x}\nminimize: x1 + 10 * x2 + y2_5\n"
    )
    points.write_text('x[2] (mm),x(1),"y[2, 5]"\n1,2,3\n')
    assert memeplex.audit(model, points)[0].x == {"x1": 2, "x2": 1, "y2_5": 3}


def test_a_limit_of_zero_is_held_at_the_scale_of_tiny_values(tmp_path):
    model, points = tmp_path / "model.yaml", tmp_path / "points.csv"
    model.write_text(
        "variables: {a: &x {min: 0, max: 1e-6}, b: *x}\nminimize: a\nconstraints: {c: a - b <= 0}\n"
    )
    points.write_text("a,b\n-1e-7,0\n5e-7,4e-7\n4e-7,4e-7\n")
    assert [verdict.violated for verdict in memeplex.audit(model, points)] == [("a_min",), ("c",), ()]


@pytest.mark.parametrize("size", [2e9, 2e-3])
@pytest.mark.parametrize(
    "form", ["v >= size", "v - size >= 0", "size - v <= 0", "0 <= v - size", "size <= v"]
)
def test_a_limit_is_judged_alike_on_whichever_side_it_is_written(audit, model_file, form, size):
    text = f"constants: {{size: {size}}}\nvariables: {{v: {{min: 0, max: 1e10}}}}\nminimize: v\n"
    points = f"v\n{0.9999 * size:e}\n{0.98 * size:e}\n"
    rounded, short = audit(points, model_file(f"{text}constraints: {{room: {form}}}"))
    is_plain = "0" in form
    assert rounded.feasible
    assert short.violations == {"room": pytest.approx(0.02 * size if is_plain else 0.02)}
    assert short.absolute == ("room",) * is_plain


def test_a_miss_of_zero_is_printed_as_no_percentage(model_file, tmp_path, capsys):
    text = "variables: {f: {min: 1, max: 500}}\nminimize: f\nconstraints: {a: f - 200 <= 0, b: f <= 200}"
    (tmp_path / "points.csv").write_text("f\n210\n")
    audit_command(str(model_file(text)), tmp_path / "points.csv")
    assert "a by 10, b 5%" in capsys.readouterr().out
