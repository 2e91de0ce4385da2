"""Range analysis of an orthogonal experiment (Liu 2023, equations 8-2 and 8-3)."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cosim.errors import InputError

COLUMNS = ["response", "factor", "level", "mean", "range", "rank", "best"]


def check_orthogonal(runs: pd.DataFrame, factors: Sequence[str]) -> None:
    """Level means can be compared only if every pair of factors meets in proportion."""
    for first, second in itertools.combinations(factors, 2):
        orthogonal = runs[first].nunique() * runs[second].nunique() <= len(runs)
        if orthogonal:
            met = pd.crosstab(runs[first].map(str), runs[second].map(str)).to_numpy()
            orthogonal = np.array_equal(met * len(runs), np.outer(met.sum(axis=1), met.sum(axis=0)))
        if not orthogonal:
            raise InputError(
                f"the levels of '{first}' and '{second}' do not meet equally often in these {len(runs)} runs, so "
                "their means would mislead. Look for a missing, repeated or mistyped run, or name the factors "
                "with --factor."
            )


def range_analysis(
    runs: pd.DataFrame, levels: Mapping[str, Sequence[Any]], responses: Sequence[str], maximise: Collection[str] = ()
) -> pd.DataFrame:
    """For each response and factor: the mean at each level, the range of those means, its rank, and the best level.

    The lowest mean is best unless the response is in ``maximise``. A tie goes to whichever is listed first.
    """
    rows = []
    at_level = {factor: [(runs[factor] == level).to_numpy() for level in levels[factor]] for factor in levels}
    for response in responses:
        values = runs[response].to_numpy(float)
        means = {factor: np.array([values[mask].mean() for mask in masks]) for factor, masks in at_level.items()}
        order = sorted(means, key=lambda factor: -np.ptp(means[factor]))
        for factor, mean in means.items():
            best = mean.argmax() if response in maximise else mean.argmin()
            rows += [
                (response, factor, level, mean[index], np.ptp(mean), order.index(factor) + 1, bool(index == best))
                for index, level in enumerate(levels[factor])
            ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.assign(level=pd.Series([row[2] for row in rows], dtype=object))  # 16 stays 16 beside 0.5


def best_levels(ranges: pd.DataFrame, response: str) -> dict[str, Any]:
    best = ranges[(ranges["response"] == response) & ranges["best"]]
    return dict(zip(best["factor"], best["level"], strict=True))


def predicted_best(runs: pd.DataFrame, ranges: pd.DataFrame, response: str) -> float:
    """What the best levels would give together if the factors did not interact."""
    grand_mean = float(runs[response].mean())
    best = ranges[(ranges["response"] == response) & ranges["best"]]
    return grand_mean + float((best["mean"] - grand_mean).sum())


def order_of_influence(ranges: pd.DataFrame, response: str) -> list[str]:
    return list(ranges[ranges["response"] == response].sort_values("rank")["factor"].unique())
