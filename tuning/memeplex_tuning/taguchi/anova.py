"""Analysis of variance for terms that are orthogonal to each other."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from scipy.special import fdtrc

_POOL_ABOVE_P = 0.1
_ROUNDING = 1e-20  # as a share of the total, a sum of squares that is really zero


@dataclass(frozen=True)
class Term:
    """A line of the table. `f` and `p` are None where there is no test, and `f` also where it is infinite."""

    ss: float
    df: int
    ms: float | None
    percent: float  # of the total sum of squares
    f: float | None = None
    p: float | None = None
    pooled: bool = False  # counted in the error too


def anova(
    sources: Mapping[str, tuple[float, int]], residual: tuple[float, int], pool: Collection[str] | None
) -> tuple[dict[str, Term], Term]:
    """The terms and the error, from sums of squares and degrees of freedom.

    With `pool` None, terms are pooled only where the design leaves nothing for the error.
    """
    total = residual[0] + sum(ss for ss, _ in sources.values())
    sources = {name: (ss if ss > _ROUNDING * total else 0.0, df) for name, (ss, df) in sources.items()}
    if pool is None:
        pool = () if residual[1] else _pool_upward(sources)
    error_ss = (residual[0] if residual[0] > _ROUNDING * total else 0.0) + sum(sources[n][0] for n in pool)
    error_df = residual[1] + sum(sources[name][1] for name in pool)

    def line(ss: float, df: int, tested: bool, pooled: bool = False) -> Term:
        test = _test(ss, df, error_ss, error_df) if tested else (None, None)
        return Term(ss, df, ss / df if df else None, 100 * ss / total if total else 0.0, *test, pooled)

    terms = {name: line(*source, name not in pool, name in pool) for name, source in sources.items()}
    return terms, line(error_ss, error_df, tested=False)


def _test(ss: float, df: int, error_ss: float, error_df: int) -> tuple[float | None, float | None]:
    if not error_df:
        return None, None
    if not error_ss:
        return None, 0.0 if ss else 1.0
    f = (ss / df) / (error_ss / error_df)
    return f, float(fdtrc(df, error_df, f))


def _pool_upward(sources: Mapping[str, tuple[float, int]]) -> list[str]:
    """The weakest term, then each next one that does not stand out from the pool, up to half the design.

    A pool of under a quarter of the degrees of freedom is too small to judge by, so it always grows.
    """
    all_df = sum(df for _, df in sources.values())
    pooled: list[str] = []
    error_ss, error_df = 0.0, 0
    for name in sorted(sources, key=lambda name: sources[name][0] / sources[name][1])[:-1]:
        ss, df = sources[name]
        stands_out = (_test(ss, df, error_ss, error_df)[1] or 0.0) < _POOL_ABOVE_P
        if pooled and (2 * (error_df + df) > all_df or (stands_out and 4 * error_df >= all_df)):
            break
        pooled.append(name)
        error_ss, error_df = error_ss + ss, error_df + df
    return pooled
