"""The tests behind `bench` and `tune`."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.reports.tables import Row

SIGNIFICANCE = 0.05
# Costs this close, relatively, are a tie.
TIE = 1e-9

Term = tuple[str, ...]


def signed_rank_p_value(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided test that paired differences centre on 0. Ties are dropped."""
    from scipy import stats

    untied = [difference for difference in differences if abs(difference) > TIE]
    return float(stats.wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, raised so that 5% holds for all the tests together."""
    order = np.argsort(p_values)
    raised = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(raised, 1.0)[np.argsort(order)].tolist()


def analysis_of_variance(
    response: Sequence[float], factors: Mapping[str, Sequence[Any]], block: str | None = None
) -> list[Row]:
    """A row for each factor, each pair of factors, and the residual.

    `factors` has each factor's level in each run; the one named `block` interacts with none. The
    sums of squares are of type II, which stay right when some runs have failed. Pairs are left
    in the residual where they would use up all its freedom.
    """
    values = np.asarray(response, dtype=float) - np.mean(response)
    codes = {name: _indicators(levels) for name, levels in factors.items()}
    terms: list[Term] = [(name,) for name in factors]
    pairs = list(itertools.combinations([name for name in factors if name != block], 2))
    if _fit(values, codes, [*terms, *pairs])[1] > 0:
        terms += pairs
    total = float(values @ values)
    noise = 1e-20 * float(np.square(response).sum())  # what rounding alone leaves
    residual, freedom = _fit(values, codes, terms)
    rows = []
    for term in terms:
        others = [other for other in terms if not set(term) <= set(other)]
        without, with_it = _fit(values, codes, others), _fit(values, codes, [*others, term])
        squares, used = without[0] - with_it[0], without[1] - with_it[1]
        squares = squares if squares > max(noise, 1e-12 * total) else 0.0
        if used:
            test = _f_test(squares, used, residual if residual > noise else 0.0, freedom)
            rows.append(_source(" × ".join(term), used, squares, total > noise and total) | test)
    return [*rows, _source("residual", freedom, residual, total > noise and total)]


def _source(name: str, freedom: int, squares: float, total: float) -> Row:
    share = squares / total if total else None
    return {"source": name, "df": freedom, "sum_of_squares": squares, "share": share}


def _f_test(squares: float, used: int, residual: float, freedom: int) -> Row:
    from scipy import stats

    if freedom == 0:
        return {"F": None, "p_value": None, "significant": None}
    if residual == 0:  # with no noise at all, any effect is certain
        return {"F": None, "p_value": float(squares == 0), "significant": squares > 0}
    ratio = (squares / used) / (residual / freedom)
    p_value = float(stats.f.sf(ratio, used, freedom))
    return {"F": ratio, "p_value": p_value, "significant": p_value < SIGNIFICANCE}


def _indicators(levels: Sequence[Any]) -> Floats:
    """A column of 0 and 1 for each level but the first."""
    later = list(dict.fromkeys(levels))[1:]
    return np.array([[level == one for one in later] for level in levels], dtype=float)


def _fit(values: Floats, codes: Mapping[str, Floats], terms: Sequence[Term]) -> tuple[float, int]:
    """The squares that a linear model of these terms leaves, and their degrees of freedom."""
    columns = [np.ones((len(values), 1))]
    for term in terms:
        first, last = codes[term[0]], codes[term[-1]]
        crossed = (first[:, :, None] * last[:, None, :]).reshape(len(values), -1)
        columns.append(first if len(term) == 1 else crossed)
    design = np.hstack(columns)
    weights, _, rank, _ = np.linalg.lstsq(design, values)
    return float(np.square(values - design @ weights).sum()), len(values) - int(rank)
