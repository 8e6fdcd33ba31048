import math

import numpy as np
import pytest

from memeplex._analysis.verdict import verdict
from reports.made_up import claimed, compared, failed, found, infeasible, member, varied, write_study

LOW, HIGH = [10.0 + n for n in range(10)], [30.0 + n for n in range(10)]


@pytest.fixture
def rank(tmp_path):
    def rank(solvers, **problem):
        return compared(write_study(tmp_path / "study", {"p": solvers}, **problem)).rankings[0]

    return rank


@pytest.fixture
def words(tmp_path):
    return lambda results, **problem: verdict(compared(write_study(tmp_path / "study", results, **problem)))


def test_infeasible_runs_stay_in_the_median_and_out_of_the_mean(rank):
    row = rank({"a": [11, 12, 16, infeasible(1.0), failed("boom")]}, optimum=10.0).leader
    assert (row.runs, row.failed, row.feasible_rate) == (5, 1, 0.6)
    assert (row.best_cost, row.median_cost, row.worst_cost) == (11, 16, math.inf)
    assert (row.mean_feasible_cost, row.std_feasible_cost) == pytest.approx((13, math.sqrt(7)))
    assert (row.best_gap, row.median_gap) == pytest.approx((0.1, 0.6))


def test_a_cheap_but_mostly_infeasible_solver_ranks_below_a_dear_feasible_one(rank):
    ranking = rank({"cheat": [1, infeasible(), infeasible()], "honest": [50, 60, 70]})
    assert list(ranking.summaries) == ["honest", "cheat"]


def test_infeasible_runs_rank_by_violation_and_failed_ones_after_them(rank):
    solvers = {"broken": [failed("x")], "far": [infeasible(force=2.0)], "near": [infeasible(9.0, force=0.1)]}
    assert list(rank(solvers).summaries) == ["near", "far", "broken"]


def test_a_maximised_problem_ranks_the_highest_first(rank):
    ranking = rank({"low": LOW, "high": [*HIGH, infeasible(99.0)]}, maximize=True, optimum=40.0)
    row = ranking.leader
    assert (row.solver, row.best_cost, row.median_cost, row.worst_cost) == ("high", 39, 34, -math.inf)
    assert row.median_low <= row.median_cost <= row.median_high
    assert row.lower_quartile < row.upper_quartile
    assert row.median_gap == pytest.approx(0.15)
    assert ranking.pair("high", "low").a12 == pytest.approx(10 / 11)


@pytest.mark.parametrize(("optimum", "cost", "gap"), [(-10.0, -9.0, 0.1), (0.0, 0.25, 0.25)])
def test_gaps_hold_for_negative_and_zero_optima(rank, optimum, cost, gap):
    assert rank({"a": [cost]}, optimum=optimum).leader.median_gap == pytest.approx(gap)


def test_rounding_noise_is_a_tie(rank):
    ranking = rank({"a": [2.0] * 30, "b": [2.0 + 1e-13] * 30, "c": [2.0001] * 30})
    assert [row.rank for row in ranking.summaries.values()] == [1, 1, 3]
    assert ranking.pair("a", "b").outcome == "not separated"


def test_expected_evaluations_charge_the_runs_that_miss(rank):
    runs = [found(10.05, [(5, 20), (30, 10.08), (60, 10.05)]), found(10, [(50, 10)]), found(12), failed("x")]
    row = rank({"a": runs}, optimum=10.0).leader
    assert row.success_rate == 0.5
    assert row.expected_evaluations == (30 + 50 + 100 + 100) / 2


def test_without_an_optimum_success_is_measured_from_the_best_point_and_there_is_no_gap(rank):
    ranking = rank({"a": [100, 100.5], "b": [102, 103]})
    assert [row.success_rate for row in ranking.summaries.values()] == [1, 0]
    assert ranking.summaries["b"].expected_evaluations == math.inf
    assert math.isnan(ranking.leader.median_gap)


def test_the_area_over_the_curve_is_the_mean_closeness_on_a_log_scale(rank):
    # Gaps of 1 and 1e-3 are 2 and 5 of the 10 decades from 1e2 down to 1e-8; they hold for 40 and 50 of 100.
    runs = [found(1.001, [(11, 2), (51, 1.001)]), infeasible(), found(1, [(1, 1)])]
    assert rank({"a": runs}, optimum=1.0).leader.aocc == pytest.approx((0.4 * 0.2 + 0.5 * 0.5 + 0 + 1) / 3)


def test_curves_are_read_at_the_same_evaluations_for_every_run(rank):
    runs = [found(1, [(2, 9), (40, 1)]), found(3, [(20, 3)]), found(2, [(90, 2)])]
    ranking = rank({"a": runs}, optimum=1.0)
    steps, progress = ranking.yardstick.steps, ranking.progress["a"]
    expected = np.select([steps < 20, steps < 40, steps < 90], [np.inf, 9, 3], 2)
    assert progress.quartiles[1].tolist() == expected.tolist()
    assert progress.reached == pytest.approx(np.where(steps < 40, 0, 1 / 3))


def test_a_constraint_within_its_tolerance_is_not_counted_as_broken(rank):
    runs = [infeasible(force=0.2, power=1e-12), infeasible(force=0.1, power=0.3), 5]
    assert rank({"a": runs}).broken["a"] == {"force": 2, "power": 1}


def test_a_clear_winner_is_named_with_its_margin_and_its_certainty(words):
    text = words({"p": {"slow": HIGH, "fast": LOW}}, optimum=10.0)
    assert text.startswith("fast is the best solver on p")
    assert all(part in text for part in ("14.5 mm", "45%", "proven optimum", "slow (gap 245%)", "p < 0.001"))


@pytest.mark.parametrize(
    ("solvers", "opening"),
    [
        ({"a": LOW, "b": [cost + 0.5 for cost in LOW], "c": HIGH}, "No single winner on p: a ranks first"),
        ({"a": LOW[:3], "b": HIGH[:3]}, "Too few runs to name a winner"),
        ({"a": [1], "b": [2]}, "Too few runs to name a winner"),
        # Five runs give p = 0.008 at best, which ten pairs make 0.08.
        ({str(k): [10 * k + n for n in range(5)] for k in range(5)}, "Too few runs to name a winner"),
        ({"a": LOW}, "a is the only solver"),
        ({"a": [failed("x")] * 6, "b": [failed("y")] * 6}, "Every run on p failed"),
        ({"a": [1, *[infeasible()] * 9], "b": [infeasible(force=3)] * 10}, "No solver is feasible in most"),
    ],
)
def test_no_winner_is_named_where_the_runs_do_not_show_one(words, solvers, opening):
    text = words({"p": solvers})
    assert text.startswith(opening)
    assert "is the best solver" not in text


def test_a_study_without_a_feasible_point_says_what_the_nearest_point_breaks(words):
    text = words({"p": {"a": [infeasible(force=0.5)] * 6, "b": [infeasible(power=0.1)] * 6}})
    assert "No solver found a feasible point" in text
    assert text.endswith("from b, breaks power.")


def test_the_verdict_marks_a_self_reported_winner_and_an_unproven_optimum(words):
    text = words({"p": {"theirs": list(map(claimed, LOW)), "ours": HIGH}}, optimum=10.0, proven=False)
    assert text.startswith("theirs (self-reported) is the best")
    assert "best value known" in text


def test_three_problems_are_too_few_for_an_overall_winner(words):
    text = words({name: {"a": LOW, "b": HIGH} for name in "pqr"})
    assert text.startswith("Too few problems")
    assert "a wins 3 of the 3 problems" in text


def test_a_solver_that_wins_on_many_problems_is_the_overall_winner(words):
    assert words({name: {"b": [2], "a": [1]} for name in "pqrstuvw"}).startswith(
        "a is the best solver across 8"
    )


def test_solvers_that_take_turns_have_no_overall_winner(words):
    assert words({str(n): {"a": [n % 2], "b": [0.5]} for n in range(8)}).startswith("No overall winner")


@pytest.mark.parametrize("solvers", [2, 8])
def test_a_solver_that_is_first_on_nine_of_nine_problems_wins(words, solvers):
    results = {f"p{n}": {f"s{k}": [k + n] for k in range(solvers)} for n in range(9)}
    text = words(results)
    assert text.startswith("s0 is the best solver across 9 problems: it ranks first on 9")
    assert f"{(solvers - 1) * 2 / 2**9:.3f})" in text


def test_the_verdict_says_how_many_problems_would_be_enough(words):
    text = words({f"p{n}": {f"s{k}": [k] for k in range(8)} for n in range(8)})
    assert "8 problems cannot tell 8 solvers apart, which takes 9" in text


def test_a_problems_scale_and_offset_change_no_test_across_problems(tmp_path):
    costs = np.random.default_rng(3).normal(size=(12, 3, 7)) + np.arange(3)[:, None] / 2
    stretched = costs * np.geomspace(1e-6, 1e9, 12)[:, None, None] + np.arange(12)[:, None, None]
    plain, scaled = (
        compared(
            write_study(
                tmp_path / name, {f"p{n}": dict(zip("abc", own, strict=True)) for n, own in enumerate(values)}
            )
        )
        for name, values in (("plain", costs), ("scaled", stretched))
    )
    assert plain.signed_ranks == scaled.signed_ranks
    assert plain.error_tables[0].totals.keys() == scaled.error_tables[0].totals.keys()
    assert plain.error_tables[0].totals["c"].p == scaled.error_tables[0].totals["c"].p < 0.05


def test_a_functions_instances_are_one_problem_and_not_fifteen(words):
    each = dict(member(f, 5, i, optimum=10.0 * i) for f in (1, 2, 3) for i in range(1, 16))
    results = {label: {"a": [own["optimum"] + 1], "b": [own["optimum"] + 2]} for label, own in each.items()}
    text = words(results, each=each)
    assert text.startswith("Too few problems to name an overall winner: 3 problems")
    assert "a wins 3 of the 3 problems" in text


def test_the_instances_of_one_function_get_one_problems_verdict(words):
    each = dict(member(7, 5, i, optimum=10.0 * i) for i in range(1, 16))
    results = {label: {"a": [own["optimum"] + 1], "b": [own["optimum"] + 2]} for label, own in each.items()}
    assert words(results, each=each).startswith(
        "a is the best solver on bbob-f7-d5, with a median error of 1."
    )


def test_errors_tie_below_the_floor_and_differ_above_it_however_large_the_optimum(rank):
    errors = {"a": 1e-12, "b": 5e-9, "c": 2e-8, "d": 4e-8}
    ranking = rank({name: [2700 + error] for name, error in errors.items()}, optimum=2700.0, error_floor=1e-8)
    assert [row.rank for row in ranking.summaries.values()] == [1, 1, 3, 4]


def test_the_verdict_says_when_another_solver_succeeds_more_often(words):
    solvers = {
        "de": [100 + n / 1000 for n in range(22)] + [115] * 8,
        "pso": [100.5 + n / 100 for n in range(30)],
    }
    sentence = "disagree: de ends within 1% of the optimum in 73% of its runs, and pso in 100%."
    assert words({"p": solvers}, optimum=100.0).endswith(sentence)
    assert words(dict.fromkeys("pqrstuv", solvers), optimum=100.0).endswith(sentence)
    assert "disagree" not in words({"p": {"a": LOW, "b": HIGH}}, optimum=10.0)


@pytest.mark.parametrize(
    ("misses", "worst"), [([110] * 7 + [115], "is 15% off"), ([infeasible()] * 8, "has no feasible result")]
)
@pytest.mark.parametrize("rivals", [{}, {"pso": [120 + n for n in range(30)]}])
def test_the_verdict_counts_the_misses_that_a_good_median_hides(words, misses, worst, rivals):
    text = words({"p": {"de": [100 + n / 1000 for n in range(22)] + misses, **rivals}}, optimum=100.0)
    assert text.endswith(f"de ends within 1% of the optimum in 22 of its 30 runs, and its worst {worst}.")


def test_a_maximiser_misses_by_falling_short(words):
    text = words({"p": {"de": [100, 99.9, 99.8, 99.7, 80]}}, optimum=100.0, maximize=True)
    assert text.endswith("in 4 of its 5 runs, and its worst is 20% off.")


@pytest.mark.parametrize("costs", [[100, 100.1, 100.2], [100, 105, 106]])
def test_a_median_that_is_typical_of_success_or_failure_gets_no_remark(words, costs):
    assert "Not every run" not in words({"p": {"de": costs}}, optimum=100.0)


def test_the_verdict_says_when_the_means_have_another_leader(words):
    text = words({name: {"a": [1, 2, 90], "b": [3, 4, 5]} for name in "pqrstuv"})
    assert text.startswith("a is the best solver")
    assert "as in the paper's table, b has the best rank" in text


def test_runs_that_repeat_are_one_observation_but_runs_that_only_end_alike_are_not(words):
    text = words({"p": {"a": [1] * 30, "b": [2] * 30}})
    assert text.startswith("No single winner")
    assert text.endswith("The runs of a and b do not vary with the seed, so each counts as one observation.")
    assert words({"p": {"a": varied([1] * 30), "b": varied([2] * 30)}}, seed=2).startswith("a is the best")


def test_one_observation_can_still_beat_every_run_of_a_rival(rank):
    pair = rank({"direct": [5] * 10, "de": LOW}).pair("direct", "de")
    assert (pair.a12, pair.p, pair.outcome) == (1, 2 / 2**10, "better")


def test_each_problem_is_measured_over_its_own_budget(tmp_path):
    results = {name: {"a": [found(1, [(51, 1)]), failed("x")]} for name in "pq"}
    study = write_study(tmp_path / "study", results, optimum=1.0, each={"q": {"budget": 1000}})
    rows = [ranking.leader for ranking in compared(study).rankings]
    assert [row.expected_evaluations for row in rows] == [151, 1051]
    assert [row.aocc for row in rows] == pytest.approx([0.5 / 2, 0.95 / 2])


def test_a_problem_that_is_only_tuned_on_is_not_ranked_but_its_failures_count(tmp_path):
    tuning = {"training": {"a": [1, failed("Traceback (most recent call last):\n  ...\nValueError: bad")]}}
    comparison = compared(write_study(tmp_path / "study", {"p": {"a": LOW}}, tuning=tuning))
    assert [ranking.problem.label for ranking in comparison.rankings] == ["p"]
    assert [(f.phase, f.runs, f.cause) for f in comparison.failures] == [("tune", 1, "ValueError: bad")]


def test_causes_that_all_differ_are_counted_in_a_few_rows(tmp_path):
    runs = [failed(f"seed {seed} went wrong") for seed in range(50)]
    failures = compared(write_study(tmp_path / "study", {"p": {"a": runs}})).failures
    assert sum(failure.runs for failure in failures) == 50
    assert len(failures) == 6
