"""Analysis of variance of the main effects."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

COLUMNS = [
    "response",
    "factor",
    "degrees_of_freedom",
    "sum_of_squares",
    "share_percent",
    "pooled",
    "f_value",
    "p_value",
]
ERROR = "(error)"
_POOLED_SHARE = 0.25  # of the total degrees of freedom
_ROUND_OFF = 1e-18  # of the total sum of squares


def anova(runs: pd.DataFrame, factors: Sequence[str], responses: Sequence[str]) -> pd.DataFrame:
    """One row for each response and factor, and one for the error.

    A saturated array leaves no degrees of freedom for error. The weakest factors then stand in for it and are
    marked ``pooled``. With no error at all, there is no F or p.
    """
    return pd.concat([_one_response(runs, factors, response) for response in responses], ignore_index=True)


def _one_response(runs: pd.DataFrame, factors: Sequence[str], response: str) -> pd.DataFrame:
    from statsmodels.regression.linear_model import OLS

    runs = runs.drop_duplicates([*factors, response])  # a repeated simulation is no new evidence
    values = runs[response].to_numpy(float)
    values = values - values.mean() if np.ptp(values) else np.zeros(len(values))
    columns = {factor: pd.get_dummies(runs[factor].map(str), drop_first=True).to_numpy(float) for factor in factors}

    def fit(without: Sequence[str]) -> "OLS":
        kept = [columns[factor] for factor in factors if factor not in without]
        return OLS(values, np.column_stack([np.ones(len(values)), *kept])).fit()

    full = fit([])
    total = float(values @ values)
    freedom = {factor: columns[factor].shape[1] for factor in factors}
    squares = {factor: max(fit([factor]).ssr - full.ssr, 0.0) for factor in factors}
    pooled: list[str] = []
    if full.df_resid == 0:
        for factor in sorted(factors, key=lambda factor: squares[factor] / freedom[factor])[:-1]:
            if sum(freedom[weak] for weak in pooled) < _POOLED_SHARE * (len(values) - 1):
                pooled.append(factor)
    model = fit(pooled)
    testable = model.df_resid > 0 and model.ssr > _ROUND_OFF * total

    def share(part: float) -> float:
        return 100 * part / total if total else np.nan

    rows = []
    for factor in factors:
        test = model.compare_f_test(fit([*pooled, factor]))[:2] if testable and factor not in pooled else [np.nan] * 2
        rows.append(
            (response, factor, freedom[factor], squares[factor], share(squares[factor]), factor in pooled, *test)
        )
    # What the pooled factors explain is on their own rows, so the shares add up to 100.
    unexplained = full.ssr if full.df_resid else 0.0
    rows.append((response, ERROR, int(full.df_resid), unexplained, share(unexplained), False, np.nan, np.nan))
    return pd.DataFrame(rows, columns=COLUMNS)


def pooling_note(table: pd.DataFrame) -> list[str]:
    if not table["pooled"].any():
        return []
    return [
        "The array is saturated: it leaves no degrees of freedom for error, and folds interactions into the main "
        "effects. The weakest factors are pooled as the error, which makes the p-values optimistic."
    ]
