"""The section for a paper: its table against pandas and SciPy, its figures and its words."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import memeplex
from memeplex._analysis.verdict import verdict
from memeplex._cli.ranking import print_result
from memeplex._report.dashboard_summaries import dashboard_summaries
from memeplex._report.paper.figures import convergence_sheet, runtime_distribution
from memeplex._report.paper.latex import table_latex
from memeplex._report.paper.methods import Methods
from memeplex._report.paper.printed_table import printed
from reports.made_up import (
    CITED,
    SOLVERS,
    claimed,
    compared,
    failed,
    found,
    infeasible,
    member,
    raced,
    write_study,
)


def test_means_and_deviations_are_of_the_floored_errors_on_all_instances(suite):
    result, runs = suite
    keys = ["dimension", "function", "solver"]
    expected = runs.groupby(keys).error.agg(["mean", "std", "size"])
    errors = result.errors.set_index(keys).loc[expected.index]
    assert errors[["mean", "std", "runs"]].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-12, abs=0)
    assert 0 < (runs.error == 0).mean() == pytest.approx(errors.solved_rate.mean())
    least = expected["mean"].groupby(keys[:2]).transform("min")
    assert errors.best.tolist() == (expected["mean"] == least).tolist()


def test_marks_are_scipys_rank_sum_test_against_the_users_own_solver(suite):
    result, runs = suite
    samples = {key: own.error for key, own in runs.groupby(["dimension", "function", "solver"])}
    for row in result.errors[result.errors.solver != "mine"].itertuples():
        test = stats.mannwhitneyu(*(samples[row.dimension, row.function, s] for s in (row.solver, "mine")))
        assert row.p == pytest.approx(test.pvalue)
        assert row.outcome == (
            "same" if test.pvalue >= 0.05 else "better" if test.statistic < 72 else "worse"
        )
    assert set(result.errors.outcome) == {"better", "same", "worse", ""}
    counts = pd.crosstab([result.errors.table, result.errors.solver], result.errors.outcome).drop(columns="")
    totals = result.totals.set_index(["table", "solver"]).loc[counts.index, counts.columns]
    assert totals.to_numpy().tolist() == counts.to_numpy().tolist()


def test_the_friedman_rank_and_the_signed_rank_test_are_those_of_the_tables_rows(suite):
    result, _ = suite
    for name, errors in result.errors.groupby("table"):
        means, a12 = (errors.pivot_table(key, "function", "solver") for key in ("mean", "a12"))
        totals = result.totals[result.totals.table == name].set_index("solver")
        assert totals.friedman_rank[means.columns].tolist() == pytest.approx(
            stats.rankdata(means, axis=1).mean(axis=0)
        )
        leads = [
            np.sign(means.mine - means[s]) * a12[s].where(means[s] < means.mine, 1 - a12[s]) for s in a12
        ]
        p_values = [stats.wilcoxon(own.round(12)).pvalue for own in leads]
        assert totals.p_holm[a12.columns].tolist() == pytest.approx(multipletests(p_values, method="holm")[1])


def test_the_verdicts_tests_can_be_checked_from_the_margins_file(suite):
    result, _ = suite
    margins = pd.read_csv(result.folder / "tables/margins.csv")
    assert margins.problem.nunique() == 14
    for test in result.signed_ranks.itertuples():
        own = margins.margin[margins.other == test.other].to_numpy()
        ranks = np.sign(own[own != 0]) * stats.rankdata(abs(own[own != 0]))
        exact = stats.permutation_test([ranks], np.sum, permutation_type="samples", n_resamples=np.inf)
        assert (min(test.r_plus, test.r_minus), test.p) == pytest.approx(
            (stats.wilcoxon(own).statistic, exact.pvalue)
        )


def test_the_result_and_the_files_hold_the_printed_table_of_each_dimension(suite):
    result, runs = suite
    table = result.table.loc["bbob-d10"]
    assert result.table.index.unique("table").tolist() == ["bbob-d2", "bbob-d10"]
    assert table.columns.tolist() == [SOLVERS[1], SOLVERS[0], SOLVERS[2]]
    assert table.index.tolist()[-4:] == ["F9", "+/=/-", "Friedman rank", "Wilcoxon p"]
    own = runs.query("dimension == 10 and function == 9 and solver == 'mine'").error
    assert table.mine["F9"].lstrip("*") == f"{own.mean():.2e} ({own.std():.2e})"
    saved = pd.read_csv(result.folder / "paper/table-bbob-d10.csv", index_col=0, dtype=str).fillna("")
    assert saved.to_numpy().tolist() == table.to_numpy().tolist()
    assert pd.read_csv(result.folder / "paper/errors.csv")["mean"].tolist() == pytest.approx(
        result.errors["mean"].tolist()
    )
    latex = (result.folder / "paper/table-bbob-d10.tex").read_text(encoding="utf-8")
    assert latex.count(r"\textbf") == table.map(lambda cell: cell.startswith("*")).sum().sum() >= 7


def test_a_suite_has_few_files_and_a_short_summary(suite, capsys):
    result, _ = suite
    assert len([path for path in result.folder.rglob("*") if path.is_file()]) < 45
    print_result(result, as_json=False)
    text = capsys.readouterr().out
    assert len(text.splitlines()) < 16
    total = result.totals.query("solver == 'de' and dimension == 2").iloc[0]
    assert re.search(rf"de +{total.friedman_rank:.2f} +{total.better}/ {total.same}/ {total.worse}", text)
    print_result(result, as_json=True)
    value = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (len(value["errors"]), len(value["totals"]), value["methods"]) == (42, 6, result.methods)
    assert "Friedman rank" in result._repr_html_()
    assert [summary.problem for summary in dashboard_summaries(compared(result.folder))] == [
        "all problems"
    ] * 3


def test_a_suite_is_summed_up_by_errors_and_not_by_shares_of_its_offsets(suite):
    result, runs = suite
    assert result.overall.median_gap.isna().all()
    medians = runs.groupby(["solver", "problem"]).error.median()
    for summary in dashboard_summaries(compared(result.folder)):
        assert "gap" not in summary.curves
        _, last = summary.curves["median_error.all functions"][-1]
        assert last == pytest.approx(max(medians[summary.solver].median(), 1e-8))


def test_the_page_says_which_of_its_figures_pool_the_instances(suite):
    assert "instances as one problem, and the other columns count each" in suite[0].report.read_text()


def test_the_methods_say_what_was_run_and_cite_it(suite):
    text = suite[0].methods
    parts = (
        "We compared de [1], mine and",
        "functions 1 to 4, 6, 7 and 9 (instances 1 to 3 and 71) of BBOB [2] in 2 and 10 variables.",
        "3 runs on each instance, with a budget per run of 100 evaluations for each variable.",
        "w=0.9996 for de",
        "Errors below 1e-08 count as zero.",
        "set against mine",
        f"\n[1] {CITED}\n[2] The definitions of BBOB.\n",
    )
    assert [part for part in parts if part not in text] == []


def test_the_methods_tell_of_tuning_mirroring_failures_and_budgets_by_dimension(tmp_path):
    each = dict([member(1, 10, budget=200_000), member(1, 20, budget=1_000_000)])
    results = {label: {"de": [101, failed("x")], "theirs": [claimed(102.0)] * 2} for label in each}
    study = write_study(tmp_path / "study", results, each=each, solvers=[raced()], study={"mirrored": True})
    text = Methods(compared(study)).text()
    parts = (
        "200,000 evaluations in 10 variables and 1,000,000 evaluations in 20 variables",
        "de was tuned by racing in 40 further runs",
        "(none of the test problems)",
        *("Each seed reversed", "2 runs failed", "theirs are as stated by the program", "one observation"),
    )
    assert [part for part in parts if part not in text] == []


def test_the_methods_name_only_the_instances_that_were_run_and_each_suites_own_terms(tmp_path):
    each = dict(member(f, 2, i, budget=50) for f, i in [(1, 1), (2, 1), (3, 8), (3, 9)]) | dict([member(4)])
    results = {label: {"a": [101, 102] if "cec" in label else [101]} for label in each}
    text = Methods(compared(write_study(tmp_path / "study", results, each=each))).text()
    parts = (
        "functions 1 and 2 (instance 1) of BBOB [1] in 2 variables, function 3 (instances 8 and 9) of BBOB",
        "On BBOB, it had 1 run on each instance, with a budget per run of 50 evaluations.",
        "On CEC 2022, it had 2 runs on each problem, with a budget per run of 100 evaluations.",
    )
    assert [part for part in parts if part not in text] == []


def test_the_methods_own_up_to_a_test_problem_that_was_tuned_on_under_another_label(tmp_path):
    tested = dict(member(1, 2, i) for i in (2, 3))
    trained = {f"train/{n}": own | {"fingerprint": n} for n, own in (member(1, 2, i) for i in (1, 2))}
    results, tuning = ({label: {"de": [101]} for label in own} for own in (tested, trained))
    solvers = [raced(problems=list(trained))]
    study = write_study(tmp_path / "study", results, each=tested | trained, tuning=tuning, solvers=solvers)
    expected = "on function 1 (instances 1 and 2) of BBOB [1] in 2 variables (1 of the test problems)."
    assert expected in Methods(compared(study)).text()


def test_success_in_a_suite_does_not_depend_on_the_number_added_to_a_function(tmp_path):
    for optimum in (0.5, -900.0, 2700.0):
        label, about = member(12, optimum=optimum)
        runs = {
            "near": [found(optimum + 1 + n / 8, [(1, optimum + 1 + n / 8)]) for n in range(5)],
            "there": [found(optimum, [(1, optimum + 100), (n, optimum)]) for n in (11, 21, 31, 41, 51)],
        }
        comparison = compared(write_study(tmp_path / str(optimum), {label: runs}, **about))
        there, near = comparison.rankings[0].summaries.values()
        assert (there.success_rate, there.expected_evaluations, near.success_rate) == (1, 31, 0)
        # Of the ten decades from 100 down to 1e-8, one solver has all from evaluation 31 on, on average.
        decades = 2 - np.log10(1 + np.arange(5) / 8).mean()
        assert (there.aocc, near.aocc) == pytest.approx((0.7, decades / 10))
        assert "a median error of 0. It beats the runner-up, near (error 1.25)" in verdict(comparison)


def test_a_solver_that_ends_at_one_point_in_every_mirror_is_one_observation(table):
    def ending(cost):
        return [replace(found(cost, [(10 + n, cost)]), x={"v": 1.5 + n * 4e-16}) for n in range(8)]

    rival = [100.5, 100.6, 103, 104, 105, 106, 107, 108]
    solvers = {"de": rival, "direct": ending(101.0), "solved": ending(100.0)}
    shown = table(dict.fromkeys("pq", solvers), optimum=100.0, study={"mirrored": True})
    cells = shown.source.rows[0].cells
    assert cells["direct"].p == pytest.approx(stats.binomtest(2, 8).pvalue)
    assert cells["solved"].p == pytest.approx(stats.mannwhitneyu([100] * 8, rival).pvalue)


def test_tuning_gains_in_a_suite_are_of_errors(tmp_path):
    each = dict([member(1, optimum=2700.0), member(2, optimum=0.5)])
    tuned, defaults = [2701.0, 0.5 + 1e-9], [2704.0, 0.5 + 8e-9]
    results, before = (
        {label: {"de": [found(cost)]} for label, cost in zip(each, own, strict=True)}
        for own in (tuned, defaults)
    )
    study = write_study(tmp_path / "study", results, each=each, defaults=before, solvers=[raced()])
    gains = compared(study).tunings["de"].gains
    expected = [(2701, 0.75, "ahead"), (0.5 + 1e-9, 0, "level")]
    assert [(gain.tuned_cost, gain.improvement, gain.lead) for gain in gains] == expected


def test_the_baseline_is_the_one_asked_for_else_the_studys_else_the_first(tmp_path):
    results = {name: {"a": [1], "b": [2], "c": [3]} for name in "pq"}
    assert compared(write_study(tmp_path / "plain", results)).baseline == "a"
    study = write_study(tmp_path / "named", results, study={"baseline": "b"})
    assert (compared(study).baseline, compared(study, baseline="c").baseline) == ("b", "c")
    with pytest.raises(memeplex.InputError, match=r"baseline: unknown solver 'cc'\. Did you mean 'c'"):
        memeplex.report(study, baseline="cc")


def test_a_function_given_in_python_is_the_baseline_wherever_it_stands(tmp_path):
    def mine(f, lower, upper, budget, rng):
        f(rng.uniform(lower, upper, (budget, len(lower))))

    bowl = memeplex.problem(variables=[(-1, 1)])(lambda x: x[0] ** 2)
    problems = [{"problem": bowl, "label": label} for label in "pq"]
    study = {"problems": problems, "solvers": ["scipy:Powell", mine], "budget": 20, "replications": 2}
    assert memeplex.run(study, out=tmp_path, workers=1).table.columns.tolist() == ["mine", "scipy:Powell"]


def test_the_notes_say_why_a_worse_mean_can_be_marked_better(table):
    solvers = {"a": [2] * 4 + [3] * 4, "b": [1] * 4 + [1.5] * 3 + [900]}
    shown = table(dict.fromkeys("pq", solvers), optimum=0.0)
    assert shown.lines()[0][1:] == ["*2.50e+00 (5.35e-01)", "1.14e+02 (3.18e+02) +"]
    assert "ranks of the runs, so a mark can disagree with the means" in shown.notes


@pytest.mark.parametrize("error", [50, 0])
def test_the_names_in_a_runtime_distribution_stand_apart_beside_their_lines(table, error):
    each = dict(member(f, 5, optimum=100.0) for f in (1, 2))
    solvers = {name: [100 + error] for name in "abc"}
    shown = table(dict.fromkeys(each, solvers), each=each)
    axes = runtime_distribution(shown.source).axes[0]
    heights = np.array([text.get_position()[1] for text in axes.texts[:3]])
    assert heights == pytest.approx(axes.lines[0].get_ydata()[-1], abs=0.11)
    assert (np.diff(heights) < -0.05).all()


def test_a_mean_over_fewer_feasible_runs_is_never_the_best(table):
    solvers = {"a": [14, 16], "b": [11, infeasible()], "c": [infeasible()] * 2, "d": [failed("x")] * 2}
    shown = table(dict.fromkeys("pq", solvers), optimum=10.0)
    assert shown.lines()[0] == ["p", "*5.00e+00 (1.41e+00)", "1.00e+00 [50%] =", "infeasible =", "failed ="]
    assert shown.footer["Friedman rank"] == ["1.00", "2.00", "3.00", "4.00"]
    assert "no difference in a row can be significant" in shown.notes


def test_a_maximised_problem_has_positive_errors_and_one_without_an_optimum_its_values(table):
    solvers = {"low": [1000.1, 1000.2, 1000.3, 1000.4, 1000.5], "high": [1007, 1008, 1009, 1010, 1011]}
    each = {"known": {"optimum": 1011.0, "maximize": True}, "up": {"maximize": True}}
    lines = table(dict.fromkeys(["known", "up", "down"], solvers), each=each).lines()
    assert lines[:4] == [
        ["known", "1.07e+01 (1.58e-01)", "*2.00e+00 (1.58e+00) +"],
        ["up ↑", "1000.3 (1.58e-01)", "*1009 (1.58e+00) +"],
        ["down ↓", "*1000.3 (1.58e-01)", "1009 (1.58e+00) -"],
        ["+/=/-", "", "2/0/1"],
    ]


def test_errors_that_a_proof_cannot_resolve_tie_and_a_beaten_record_is_negative(table):
    solvers = {"a": [10 + n * 1e-7 for n in range(6)], "b": [10 + n * 1e-7 for n in range(6, 12)]}
    each = {"proven": {"optimum": 10.0, "tolerance": 1e-5}, "record": {"optimum": 11.0, "proven": False}}
    proven, record, *_ = table(dict.fromkeys(each, solvers), each=each).lines()
    assert proven[1:] == ["*0.00e+00 (0.00e+00)", "*0.00e+00 (0.00e+00) ="]
    assert record[1].startswith("*-1.00e+00")


def test_a_solver_that_ignores_the_seed_is_one_observation_on_each_instance(table):
    each = dict(member(1, 2, i) for i in range(1, 7))
    results = {
        label: {"de": [101 + n, 103.5 + n, 105.2 + n], "direct": [100.3 + n] * 3}
        for n, label in enumerate(each)
    }
    cell = table(results, each=each).source.rows[0].cells["direct"]
    rivals = np.concatenate([own["de"] for own in results.values()])
    assert (cell.runs, cell.p) == (18, pytest.approx(stats.mannwhitneyu(100.3 + np.arange(6), rivals).pvalue))


@pytest.mark.parametrize(
    ("dimensions", "names"), [([2, 2, 2, 30, 30, 30], ["d2", "d30"]), ([2, 3, 4, 4, 4, 7], ["problems"])]
)
def test_other_problems_are_parted_by_dimension_only_where_each_has_several(tmp_path, dimensions, names):
    each = {f"p{n}": {"dimension": size} for n, size in enumerate(dimensions)} | dict(map(member, (1, 2)))
    study = write_study(tmp_path / "study", {label: {"a": [101], "b": [102]} for label in each}, each=each)
    assert [table.name for table in compared(study).error_tables] == ["cec2022-d10", *names]


def test_a_suite_that_is_run_at_two_budgets_has_a_table_for_each(tmp_path):
    members = [member(f, 2, i, budget=budget) for budget in (50, 900) for f in (1, 2) for i in (1, 2)]
    each = {f"at{own['budget']}/{label}": own for label, own in members}
    study = write_study(tmp_path / "study", {label: {"a": [101], "b": [102]} for label in each}, each=each)
    comparison = compared(study)
    tables = {table.name: table.row_names() for table in comparison.error_tables}
    assert tables == {"bbob-d2-b50": ["F1", "F2"], "bbob-d2-b900": ["F1", "F2"]}
    assert comparison.cases[-1].problem.label == "at900/bbob-f2-d2"


def test_joined_studies_may_lack_each_others_solvers_and_instances(tmp_path):
    each = dict(member(f, 2, i) for f in (1, 2) for i in (1, 2))
    one = write_study(tmp_path / "one", {label: {"a": [101], "b": [102]} for label in each}, each=each)
    two = write_study(tmp_path / "two", {"bbob-f1-d2-i1": {"c": [100]}}, each=each)
    table = memeplex.report(one, two).table.loc["bbob-d2"]
    assert table.c.tolist() == ["*0.00e+00 =", "-", "-", "0/1/0", "-", "1.000"]
    assert table.loc["Friedman rank"].tolist() == ["1.00", "2.00", "-"]


def test_the_runtime_distribution_counts_cocos_targets_by_evaluations_for_each_variable(tmp_path):
    each = dict(member(f, 5, optimum=100.0 * f, budget=1000) for f in (1, 2))
    # An error of 0.9 meets the 11 targets from 100 down to 1, and an error of 0 all 51.
    runs = [[found(100, [(10, 100.9), (500, 100)]), found(5000)], [found(200.9, [(100, 200.9)]), failed("x")]]
    results = {label: {"a": own} for label, own in zip(each, runs, strict=True)}
    (table,) = compared(write_study(tmp_path / "study", results, each=each)).error_tables
    x, shares = runtime_distribution(table).axes[0].lines[0].get_data()
    evaluations = (5 * 10**x).round()
    met = np.select([evaluations < 10, evaluations < 100, evaluations < 500], [0, 11, 22], 62)
    assert (evaluations[-1], shares) == (1000, pytest.approx(met / (4 * 51)))
    # Half the runs on F2 failed, so it has no median curve.
    assert {"F1", "F2"} & {text.get_text() for text in convergence_sheet(table).axes[0].texts} == {"F1"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("in_suite", [False, True])
@pytest.mark.parametrize(
    ("solvers", "about"),
    [
        ({"a": [0.0], "b": [0.0]}, {"optimum": 0.0}),
        ({"a": [-3.0, -2.0], "b": [-1e150, 1e190]}, {"optimum": None}),
        ({"a": [1e-3, 1e4, infeasible()], "b": [1.0, infeasible()]}, {"maximize": True, "optimum": 2e4}),
        ({"a": [failed("x")], "b": [infeasible()]}, {}),
        ({"a": [claimed(101.0)], "b": [102.0]}, {}),
        ({"a": [found(101.0, [(1, 101.0)])], "b": [found(102.0, [(1, 102.0)])]}, {"budget": 1}),
    ],
)
def test_awkward_results_give_a_section_without_nan(tmp_path, solvers, about, in_suite):
    each = dict(member(f, 2, 1, **about) for f in (1, 2))
    each = {label: own if in_suite else own | {"place": None} for label, own in each.items()}
    comparison = compared(write_study(tmp_path / "study", dict.fromkeys(each, solvers), each=each))
    (table,) = comparison.error_tables
    figures = filter(None, (runtime_distribution(table), convergence_sheet(table)))
    texts = [text.get_text() for figure in figures for text in figure.axes[0].texts]
    texts += [table_latex(printed(table, ())), Methods(comparison).text(), verdict(comparison)]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(texts))


def test_a_lone_solver_gets_its_errors_in_the_terminal(tmp_path, capsys):
    each = dict(map(member, (1, 2, 3, 4)))
    study = write_study(
        tmp_path / "study", {label: {"a": [claimed(100), claimed(103)]} for label in each}, each=each
    )
    print_result(memeplex.report(study), as_json=False)
    assert re.search(r"cec2022-f4-d10 +1.50e\+00 +2.12e\+00 +50%", capsys.readouterr().out)


def test_the_terminal_tells_a_suite_from_the_problems_beside_it(tmp_path, capsys):
    each = dict([*map(member, (1, 2, 3)), member(21, 7, 3)])
    results = {label: {"a": [claimed(101)], "b": [claimed(102)]} for label in each}
    print_result(memeplex.report(write_study(tmp_path / "study", results, each=each)), as_json=False)
    heading, columns, *_ = capsys.readouterr().out.splitlines()
    assert heading == "CEC 2022 and others: 4 problems"
    assert re.search(r"rank cec2022-d10 .* rank others", columns)
