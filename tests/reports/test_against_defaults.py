import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from memeplex._analysis.paired import sign_flip_p
from memeplex._analysis.verdict import verdict
from memeplex._analysis.wording import setting_text
from memeplex._report.tuning_tables import gains_table
from reports.made_up import compared, failed, infeasible, raced, varied, write_study

LOW, HIGH = [10.0 + n for n in range(10)], [30.0 + n for n in range(10)]


@pytest.fixture
def judge(tmp_path):
    def judge(problems, solver=None, **about):
        """`problems` has the tuned runs and those of the defaults, by label."""
        tuned, defaults = ({label: {"de": own[side]} for label, own in problems.items()} for side in (0, 1))
        folder = write_study(
            tmp_path / "study", tuned, solvers=[solver or raced()], defaults=defaults, **about
        )
        comparison = compared(folder)
        return comparison.tunings["de"], verdict(comparison)

    return judge


@pytest.mark.parametrize("seed", range(4))
def test_the_paired_test_agrees_with_scipys_enumeration(seed):
    differences = np.random.default_rng(seed).integers(-4, 9, 9 + seed) / 2
    exact = stats.permutation_test([differences], np.sum, permutation_type="samples", n_resamples=np.inf)
    assert sign_flip_p(differences) == pytest.approx(exact.pvalue)


def test_fishers_test_of_darwins_plants_gives_his_figure():
    # The Design of Experiments, section 21: 1,726 of the 32,768 sums are as far from zero.
    eighths = np.array([49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48.0])
    assert sign_flip_p(eighths) == pytest.approx(1726 / 32768)


def test_many_pairs_agree_with_wilcoxons_exact_test_and_the_sign_test():
    ranks = np.arange(1.0, 41) * np.where(np.arange(40) % 3, 1, -1)
    assert sign_flip_p(ranks) == pytest.approx(stats.wilcoxon(ranks, method="exact").pvalue, rel=0.06)
    assert sign_flip_p(np.repeat([2.0, 0, -2], [280, 30, 220])) == pytest.approx(
        stats.binomtest(280, 500).pvalue
    )


@pytest.mark.parametrize(
    ("tuned", "defaults", "outcome", "words"),
    [
        (LOW, HIGH, "better", "Tuned, de beat its defaults on p (median 14.5 against 34.5;"),
        (HIGH, LOW, "worse", "Tuned, de did worse than its defaults on p (median 34.5 against 14.5;"),
        (HIGH[:5], LOW[:5], "too few runs", "worse than its defaults on p, with too few runs to be sure"),
        (
            [12],
            [10],
            "too few runs",
            "worse than its defaults on p, with too few runs to be sure (12 against 10;",
        ),
        ([1, 4, 5, 8, 9, 12, 14], [2, 3, 6, 7, 10, 11, 13], "not separated", "on p, but not significantly"),
        (LOW, [cost + 1e-12 for cost in LOW], "same", "did no better than its defaults on p"),
        ([infeasible(1.0)] * 10, HIGH, "worse", "infeasible against 34.5"),
        (HIGH, [failed("boom")] * 10, "better", "34.5 against failed"),
        (varied([1.00000002] * 6), varied([1.00000001] * 6), "worse", "1.00000002 against 1.00000001"),
        ([12] * 30, [10] * 30, "too few runs", "with too few runs to be sure (12 against 10;"),
    ],
)
def test_the_verdict_says_how_tuning_did_on_one_problem(judge, tuned, defaults, outcome, words):
    tuning, text = judge({"p": (tuned, defaults)})
    assert (tuning.gains[0].outcome, tuning.outcome) == (outcome, outcome)
    assert words in text
    assert "nothing is compared" not in text


def test_two_infeasible_medians_have_no_improvement(judge):
    tuning, _ = judge(
        {
            "p": (
                [infeasible(force=0.1 + n) for n in range(10)],
                [infeasible(force=20.0 + n) for n in range(10)],
            )
        }
    )
    table = gains_table(tuning.gains)
    shown = dict(zip(table.keys, (text for text, _ in next(table.cells())), strict=True))
    assert (shown["result"], shown["improvement"]) == ("better", "-")


def test_higher_is_better_where_the_problem_is_maximised(judge):
    (gain,) = judge({"p": (HIGH, LOW)}, maximize=True)[0].gains
    assert (gain.outcome, gain.tuned_cost, gain.defaults_cost, gain.wins) == ("better", 34.5, 14.5, 10)
    assert gain.improvement == pytest.approx(20 / 34.5)


def test_a_small_steady_loss_is_seen_although_the_seeds_differ_far_more(judge):
    costs = [100.0 * n for n in range(1, 11)]
    (gain,) = judge({"p": ([cost + 1 for cost in costs], costs)})[0].gains
    assert (gain.outcome, gain.p) == ("worse", pytest.approx(2 / 2**10))


def test_a_loss_on_one_of_a_few_problems_is_named_first(judge):
    tuning, text = judge({"a": (LOW, HIGH), "b": (HIGH, LOW), "c": (LOW, HIGH)})
    assert tuning.outcome == "mixed"
    assert text == "Tuned, de did worse than its defaults on b. It beat its defaults on a and c."


def test_single_runs_on_many_problems_are_tallied_and_tested_together(judge):
    pairs = [([1], [2])] * 5 + [([2], [1])] * 17 + [([1], [1])] * 3
    tuning, text = judge({f"i{n}": pair for n, pair in enumerate(pairs)})
    assert (tuning.outcome, tuning.p) == ("worse", pytest.approx(stats.binomtest(5, 22).pvalue))
    assert text == (
        "Tuned, de did worse than its defaults across 25 test problems (p = 0.017): "
        "it did better on 5, worse on 17 and the same on 3."
    )


def test_a_significant_loss_is_named_although_tuning_won_over_all(judge):
    _, text = judge({f"i{n}": (LOW, HIGH) for n in range(11)} | {"odd": (HIGH, LOW)})
    assert text.startswith("Tuned, de beat its defaults across 12 test problems")
    assert text.endswith("It is significantly worse on odd.")


def test_chance_alone_makes_none_of_many_problems_significant(judge):
    costs = np.random.default_rng(1).random((100, 2, 10)).tolist()
    tuning, _ = judge({f"i{n}": pair for n, pair in enumerate(costs)})
    raw = [gain.p for gain in tuning.gains]
    assert min(raw) < 0.05
    assert [gain.p_adjusted for gain in tuning.gains] == pytest.approx(multipletests(raw, method="fdr_bh")[1])
    assert {gain.outcome for gain in tuning.gains} == {"not separated"}


@pytest.mark.parametrize(("score", "outcome"), [("mean", "better"), ("rank", "worse")])
def test_tuning_for_the_mean_is_judged_by_the_mean(judge, score, outcome):
    pairs = [([1.1], [1.0])] * 30 + [([10.0], [100.0])] * 10
    tuning, _ = judge({f"i{n}": pair for n, pair in enumerate(pairs)}, raced(score=score))
    assert (tuning.outcome, tuning.means) == (outcome, pytest.approx((3.325, 25.75)))


@pytest.mark.parametrize(
    ("account", "words"),
    [
        (
            {"params": {"size": 5}},
            "Tuning kept the defaults of de: it found nothing better in 40 tuning runs.",
        ),
        ({"params": {"size": 5}, "trials": 1}, "paid for no comparison, so it keeps its defaults"),
        ({"trials": 1, "defaults": None}, "paid for no comparison, so it keeps the only settings"),
    ],
)
def test_settings_that_no_comparison_chose_are_not_called_tuned(judge, account, words):
    tuning, text = judge({"p": (LOW, [])}, raced(**account))
    assert words in text
    assert tuning.settings == {}


def test_without_runs_of_the_defaults_nothing_is_claimed(judge):
    tuning, text = judge({"p": (LOW, [])}, raced(defaults=None))
    assert (tuning.outcome, tuning.gains) == ("not compared", ())
    assert "defaults" not in text


def test_a_tuning_in_which_every_run_failed_says_so(judge):
    _, text = judge({"p": (LOW, HIGH)}, tuning={"q": {"de": [failed("boom")] * 3}})
    assert text.startswith("Every tuning run of de failed")


def test_a_tuning_without_a_feasible_run_is_not_said_to_have_found_the_best(judge):
    _, text = judge({"p": (LOW, [])}, tuning={"q": {"de": [infeasible(1.0), failed("boom")]}})
    assert text.startswith("No tuning run of de was feasible")


def test_a_lone_winner_is_named_with_the_problems_that_it_cannot_solve(judge):
    runs = {"p": ([1.0], []), "q": ([infeasible(1.0)], []), "r": ([failed("boom")], [])}
    _, text = judge(runs, raced(defaults=None))
    assert text.startswith("Tuning chose")
    assert text.endswith("It had no feasible result in 2 of its 3 test runs, on q and r.")


def test_a_race_is_credited_only_with_the_problems_that_it_met(judge):
    solver = raced(defaults=None, problems=["q", "r", "s"])
    _, text = judge({"p": (LOW, [])}, solver, tuning={"q": {"de": LOW}, "s": {"de": LOW}})
    assert "runs on 2 of 3 problems." in text


def test_many_tunings_are_told_in_groups(tmp_path):
    results = {"p": {f"s{n}": HIGH if n == 4 else LOW for n in range(6)}}
    defaults = {"p": dict.fromkeys(results["p"], [20.0] * 10)}
    study = write_study(
        tmp_path / "study", results, solvers=list(map(raced, results["p"])), defaults=defaults
    )
    assert verdict(compared(study)).endswith(
        "Tuning beat the defaults for s0, s1, s2 and 2 more. Tuning did worse than the defaults for s4."
    )


def test_a_study_joined_with_its_copy_counts_each_seed_once(tmp_path):
    runs = {"results": {"p": {"de": LOW}}, "defaults": {"p": {"de": HIGH}}, "solvers": [raced()]}
    folders = [
        write_study(tmp_path / name, seed=seed, **runs) for name, seed in (("a", 1), ("b", 1), ("c", 2))
    ]
    assert [gain.runs for gain in compared(*folders).tunings["de"].gains] == [20]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *((0.9996, "0.9996"), (0.99996123, "0.9999612"), (1.00004, "1.00004"), (0.99949321, "0.999493")),
        *((1.0, "1"), (0.1 + 0.2, "0.3"), (2.123456, "2.123"), (0.500021, "0.50002"), (1000.14, "1000.1")),
        *((0.0, "0"), (1.23456e-7, "1.235e-07"), (12345, "12345"), (True, "true")),
    ],
)
def test_a_setting_never_looks_rounder_than_it_is(value, text):
    assert setting_text(value) == text
