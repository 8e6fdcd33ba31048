"""An analysis for people: in sentences, and in tables."""

from collections.abc import Mapping, Sequence

from memeplex_tuning.space import in_words
from memeplex_tuning.taguchi.analysis import CONFIDENCE, Analysis, Response
from memeplex_tuning.taguchi.anova import Term

Table = tuple[Sequence[str], list[tuple[object, ...]]]  # the header and the rows

_SIGNIFICANT = 0.05
_FEW_DEGREES = 2  # of freedom for the error; then a factor of three levels needs an F of 19 or more


def findings(analysis: Analysis) -> list[str]:
    return [*what_matters(analysis, "S/N"), *expectation(analysis), *confirmation_sentences(analysis)]


def listing(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def what_matters(analysis: Analysis, quantity: str) -> list[str]:
    if not analysis.error.df:
        return ["The design leaves no degree of freedom for the error, so no factor can be told from noise."]
    terms = dict(sorted(analysis.anova.items(), key=lambda item: -item[1].ss))
    strong = [name for name, term in terms.items() if term.p is not None and term.p < _SIGNIFICANT]
    weak = [name for name in terms if name not in strong]
    pooled = [name for name, term in terms.items() if term.pooled]
    if strong:
        shares = [f"{name} ({terms[name].percent:.0f}%, {_p(terms[name].p or 0)})" for name in strong]
        verb = "matters" if len(strong) == 1 else "matter"
        sentences = [
            f"{'Only ' if weak else ''}{listing(shares)} {verb}, by share of the variation in {quantity}."
        ]
    else:
        sentences = ["No factor stands out from the noise."]
        name, largest = next(iter(terms.items()))
        if analysis.error.df <= _FEW_DEGREES and largest.percent > 50:
            sentences.append(
                f"{name} has {largest.percent:.0f}% of the variation in {quantity}, but so few runs say "
                "little about the noise, and even a large effect can pass for it."
            )
    if strong and weak:
        sentences.append(
            f"The effect{'s' * (len(weak) > 1)} of {listing(weak)} cannot be told from noise "
            f"at p = {_SIGNIFICANT}, so the best level there may be chance."
        )
    if pooled:
        sentences.append(
            f"The error includes {listing(pooled)}, by pooling, which makes p-values optimistic."
        )
    return sentences


def expectation(analysis: Analysis) -> list[str]:
    prediction = analysis.prediction
    expected = f"The predicted S/N there is {prediction.sn:.2f} dB"
    if prediction.interval is not None:
        expected += f" ({CONFIDENCE:.0%} interval {_span(prediction.interval)})"
    return [f"The best levels are {in_words(analysis.best_levels)}.", f"{expected}."]


def confirmation_sentences(analysis: Analysis) -> list[str]:
    if (confirmation := analysis.confirmation) is None:
        return []
    found = f"The confirmation run gave {confirmation.sn:.2f} dB"
    if confirmation.interval is not None:
        side = (
            "within"
            if confirmation.agrees
            else "below"
            if confirmation.sn < analysis.prediction.sn
            else "above"
        )
        found += f", {side} the {_span(confirmation.interval)} expected of such a run"
        found += "" if confirmation.agrees else ": the factors' effects do not simply add up"
    return [f"{found}."]


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def _span(interval: tuple[float, float]) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f} dB"


def response_table(analysis: Analysis) -> Table:
    means: Mapping[str, Response] = analysis.response_means or {}
    header = ("factor", "level", "best", "sn", "sn_delta", "sn_rank", "mean", "mean_delta", "mean_rank")
    return header, [
        (
            *(name, level, level == analysis.best_levels[name], sn.values[place], sn.delta, sn.rank),
            *((means[name].values[place], means[name].delta, means[name].rank) if means else (None,) * 3),
        )
        for name, sn in analysis.response_sn.items()
        for place, level in enumerate(sn.levels)
    ]


def anova_table(analysis: Analysis) -> Table:
    return terms_table(analysis.anova, analysis.error)


def terms_table(anova: Mapping[str, Term], error: Term) -> Table:
    terms = [*anova.items(), ("(error)", error)]
    header = ("source", "df", "ss", "ms", "f", "p", "percent", "pooled")
    return header, [(name, t.df, t.ss, t.ms, t.f, t.p, t.percent, t.pooled) for name, t in terms]
