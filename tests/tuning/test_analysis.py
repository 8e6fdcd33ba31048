import numpy as np
import pandas as pd
import pytest

import memeplex
from memeplex_tuning.taguchi.analysis import analyse
from memeplex_tuning.taguchi.design import design
from memeplex_tuning.taguchi.findings import findings
from memeplex_tuning.taguchi.signal_to_noise import signal_to_noise
from memeplex_tuning.trials import TuningError

# Jabri, El Barkany and El Khalfi (2017), Table 4: the mean S/N by level, the best level, the sum of squares.
JABRI = {
    "Popsize": ([-8.5358, -6.6279, -6.4516], 100, 24.045237),
    "Temp": ([-7.1812, -7.2262, -7.2079], 500, 0.009249),
    "Pc": ([-7.0769, -7.3233, -7.2151], 0.7, 0.274532),
    "Cool-Rate": ([-7.1741, -7.1965, -7.2447], 0.7, 0.023431),
    "Pm": ([-7.1335, -7.3132, -7.1686], 0.1, 0.163396),
    "Max-It": ([-7.2056, -7.3263, -7.0835], 200, 0.265317),
    "Pen.": ([-7.0588, -7.3932, -7.1633], 1, 0.526675),
}


@pytest.fixture
def experiments(shared_data):
    return shared_data / "taguchi" / "experiments"


def test_jabris_table_3_gives_table_4_and_only_population_matters(root):
    analysis = memeplex.taguchi_analyze(root / "studies" / "taguchi" / "jabri2017.tsv", goal="smaller")
    for name, (means, best, squares) in JABRI.items():
        assert analysis.response_sn[name].values == pytest.approx(means, abs=5e-5)
        assert analysis.best_levels[name] == best
        assert analysis.anova[name].ss == pytest.approx(squares, abs=1e-6)
    assert analysis.anova["Popsize"].f == pytest.approx(49.59, abs=0.005)
    assert (analysis.error.ss, analysis.error.df) == (pytest.approx(2.909217, abs=1e-6), 12)
    assert [response.rank for response in analysis.response_sn.values()] == [1, 7, 3, 6, 5, 4, 2]
    assert analysis.findings[0].startswith("Only Popsize (85%, p < 0.001) matters")


def test_quinlans_ratios_are_reproduced(experiments):
    path = experiments / "quinlan_L16.csv"
    analysis = memeplex.taguchi_analyze(path, goal="smaller")
    assert analysis.sn == pytest.approx(pd.read_csv(path).published_sn.tolist(), abs=0.011)
    assert list(analysis.anova) == [f"X{number}" for number in range(1, 16)]


def test_sharmas_ratios_and_pooled_anova_are_reproduced(experiments):
    path = experiments / "sharma2021_fdm_L9.csv"
    analysis = memeplex.taguchi_analyze(path, goal="nominal", target=2)
    assert analysis.sn == pytest.approx(pd.read_csv(path).published_sn.tolist(), abs=0.011)
    for row in pd.read_csv(experiments / "sharma2021_fdm_L9_published_anova.csv").itertuples():
        term = analysis.anova[row.factor]
        assert (term.df, term.pooled) == (row.dof, row.factor == "D")
        assert (term.ss, term.percent) == pytest.approx((row.ss, row.percent), abs=0.011)
        assert term.f == (None if term.pooled else pytest.approx(row.F_with_D_pooled, rel=1e-3))


def test_phadkes_response_table_is_reproduced_from_his_ratios(experiments):
    analysis = memeplex.taguchi_analyze(experiments / "phadke_cvd_L9.csv", goal="larger")
    for name, *means in pd.read_csv(experiments / "phadke_cvd_L9_published_response.csv").to_numpy():
        assert analysis.response_sn[name].values == pytest.approx(means)


@pytest.mark.parametrize(
    ("counts", "interactions"),
    [
        ([2, 3, 3, 3, 3], []),
        ([2, 3, 4, 5], []),  # dummy levels
        ([2] * 7, []),  # saturated
        ([3, 3, 3, 2], [("A", "B"), ("C", "D")]),
        ([2, 2, 4, 2], [("A", "B"), ("A", "C")]),
    ],
)
def test_the_anova_and_the_intervals_agree_with_statsmodels(counts, interactions):
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    factors = {name: range(count) for name, count in zip("ABCDEFG", counts, strict=False)}
    levels = design(factors, interactions).levels
    sn = np.random.default_rng(1).normal(size=len(levels)) + 2 * levels[:, 0]
    ours = analyse(factors, levels, sn, None, interactions).confirmed(0.0, weight=1)
    kept = {name: name.replace(" × ", ":") for name, term in ours.anova.items() if not term.pooled}
    frame = pd.DataFrame(levels, columns=list(factors)).astype(str).assign(sn=sn)
    fit = ols(f"sn ~ {' + '.join(kept.values())}", frame).fit()
    theirs = anova_lm(fit, typ=2)
    for name, spelled in kept.items():
        term = ours.anova[name]
        assert [term.ss, term.df, term.f, term.p] == pytest.approx(theirs.loc[spelled].tolist())
    assert (ours.error.ss, ours.error.df) == pytest.approx((fit.ssr, fit.df_resid))

    at_best = fit.get_prediction(pd.DataFrame([ours.best_levels]).astype(str)).summary_frame().iloc[0]
    assert ours.prediction.sn == pytest.approx(at_best["mean"])
    assert ours.prediction.interval == pytest.approx((at_best.mean_ci_lower, at_best.mean_ci_upper))
    assert ours.confirmation.interval == pytest.approx((at_best.obs_ci_lower, at_best.obs_ci_upper))
    everywhere = pd.MultiIndex.from_product(factors.values(), names=list(factors)).to_frame().astype(str)
    assert ours.prediction.sn == pytest.approx(fit.predict(everywhere).max())


@pytest.mark.parametrize(
    ("responses", "goal", "target", "expected"),
    [
        ([6, 8, 10, 10, 200**0.5], "smaller", None, -20),
        ([1e-200, 1e-200], "smaller", None, 4000),
        ([1, 1 / 19**0.5], "larger", None, -10),
        ([9, 10, 11], "nominal", None, 20),
        ([1.9, 2.1], "nominal", 2, 20),
    ],
)
def test_each_form_of_the_ratio_follows_its_formula(responses, goal, target, expected):
    assert signal_to_noise(responses, goal, target) == pytest.approx(expected)


def test_an_interaction_that_shares_a_column_with_a_factor_is_refused():
    factors = dict.fromkeys("ABC", (1, 2))
    with pytest.raises(TuningError, match="A × B cannot be told apart from C"):
        analyse(factors, design(factors).levels, np.arange(4.0), None, [("A", "B")])


def test_an_interaction_overrules_the_main_effects():
    factors, interactions = dict.fromkeys("AB", (0, 1)), [("A", "B")]
    levels = design(factors, interactions, "L8").levels
    sn = np.array([[10.0, 0.0], [9.0, 9.0]])[levels[:, 0], levels[:, 1]]
    assert analyse(factors, levels, sn, None, interactions).best_levels == {"A": 0, "B": 0}


def test_responses_that_never_vary_show_no_effect():
    factors = dict.fromkeys("ABCD", (1, 2, 3))
    analysis = analyse(factors, design(factors).levels, np.full(9, 0.1), None)
    assert findings(analysis)[0] == "No factor stands out from the noise."
    assert analysis.prediction.sn == pytest.approx(0.1)


def test_a_confirmation_outside_its_interval_is_called_out():
    factors = dict.fromkeys("ABC", (1, 2, 3))
    levels = design(factors).levels
    analysis = analyse(factors, levels, 10 * levels[:, 0] + np.random.default_rng(0).normal(size=9), None)
    assert analysis.confirmed(analysis.prediction.sn, 1).confirmation.agrees
    assert "below" in findings(analysis.confirmed(0, 1))[-1]
