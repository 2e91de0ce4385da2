"""The one table that compares the cities, for the page and for the terminal."""

import pandas as pd

from cosim.study.results import StudyResult

_COLUMNS = {
    "city": "city",
    "aim": "aim",
    "run": "design",
    "saving_percent": "saving_percent",
    "baseline_discomfort_hours": "baseline_discomfort_hours",
    "discomfort_hours": "discomfort_hours",
    "investment": "investment",
    "annual_saving": "annual_saving",
    "discounted_payback_years": "payback_years",
    "net_present_value": "net_present_value",
    "discounted_acceptable_price_per_kg": "most_worth_paying_per_kg",
    "currency": "currency",
    "pays": "pays",
}


def comparison(result: StudyResult) -> pd.DataFrame:
    """Money is discounted, where the study gives a rate."""
    table = result.recommendations
    table = table[[name for name in _COLUMNS if name in table and table[name].notna().any()]].rename(columns=_COLUMNS)
    return table.assign(aim=table["aim"].str.replace("_", " "))
