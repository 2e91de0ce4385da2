"""Which simulated designs to recommend in a city, and the verdict in plain words."""

import math
from typing import Any

from scipy.interpolate import PchipInterpolator

from cosim.study.runs import INSULATION, CityRuns, Run
from cosim.study.stages import INSULATION_MM

BEST, BEST_VALUE = "best_performance", "best_value"
NOISE_PERCENT = 0.3  # how closely our solver is held to the engine's own, which gives the baseline


def is_priced(city: CityRuns) -> bool:
    return city.city.economics is not None and all(math.isfinite(city.annual_saving(run)) for run in city.runs)


def pays(city: CityRuns, run: Run) -> bool | None:
    """None if that cannot be said."""
    if city.city.economics is None or math.isnan(years := city.appraisal(run)["discounted_payback_years"]):
        return None
    return bool(years <= city.city.economics.deadline_years)


def recommended(city: CityRuns) -> dict[str, Run]:
    """The best performer; and, of the designs that pay, the most profitable, or else the nearest to paying."""
    picks = {BEST: city.best(city.candidates)}
    if is_priced(city):
        figures = {run.name: city.appraisal(run) for run in city.candidates}
        if paying := [run for run in city.candidates if pays(city, run)]:
            picks[BEST_VALUE] = max(paying, key=lambda run: figures[run.name]["net_present_value"])
        else:

            def nearness(run: Run) -> tuple[float, float]:
                own = figures[run.name]
                cost = own["investment"] if own["investment"] > 0 else own["pcm_mass_kg"]
                return own["discounted_acceptable_price_per_kg"], own["annual_saving"] / cost

            picks[BEST_VALUE] = max(city.candidates, key=nearness)
    return picks


def insulation_instead(city: CityRuns, investment: float) -> dict[str, float]:
    """What the same money buys in insulation, up to the thickest that was simulated; interpolated between runs."""
    runs, offer = city.of(INSULATION), city.plan.insulation
    if offer is None or not is_priced(city) or math.isnan(investment):
        return {}
    area = runs[0].measures.added_area_m2
    thickness = min(
        max(1000 * (investment / area - offer.installed_cost_per_m2) / offer.price_per_m3, 0), INSULATION_MM[-1]
    )
    saving = PchipInterpolator([0, *INSULATION_MM], [0, *map(city.annual_saving, runs)])
    return {"insulation_thickness_mm": thickness, "insulation_annual_saving": float(saving(thickness))}


def economics_row(city: CityRuns, run: Run) -> dict[str, Any]:
    figures = city.appraisal(run)
    if city.city.economics is None:
        return figures
    return {
        **figures,
        **insulation_instead(city, figures["investment"]),
        "currency": city.city.economics.currency or "",
    }


def saving_percent(city: CityRuns, run: Run) -> float:
    before = city.baseline["total_kwh_per_m2"]
    return 100 * (1 - run["total_kwh_per_m2"] / before) if before else 0.0


def verdict(city: CityRuns) -> list[str]:
    """Paragraphs. The first is the answer in one sentence."""
    picks = recommended(city)
    best, baseline = picks[BEST], city.baseline
    if city.plan.building.hvac == "none":
        return [
            f"The best design takes the hours of discomfort from {baseline['discomfort_hours']:,.0f} "
            f"to {best['discomfort_hours']:,.0f}.",
            f"It is {_named(best)}. The peak temperature goes from {baseline['peak_temperature_c']:.1f} "
            f"to {best['peak_temperature_c']:.1f} °C.",
        ]
    saving = saving_percent(city, best)
    lowest = (
        f"The lowest load comes from {_named(best)}. It takes the load from {baseline['total_kwh_per_m2']:.1f} to "
        f"{best['total_kwh_per_m2']:.1f} kWh/m², a saving of {saving:.1f} %."
    )
    if BEST_VALUE not in picks:
        return [f"PCM saves up to {saving:.1f} % of the load." if saving > 0 else "PCM saves nothing.", lowest]
    return _money(city, picks[BEST_VALUE]) + [lowest] * (best is not picks[BEST_VALUE])


def _named(run: Run) -> str:
    return f"{run.name} ({run.design.description})"


def _money(city: CityRuns, run: Run) -> list[str]:
    economics, row = city.city.economics, economics_row(city, run)
    assert economics is not None

    def money(amount: float) -> str:
        return f"{amount:,.{0 if abs(amount) >= 100 else 2}f} {row['currency']}".strip()

    deadline, years = f"{economics.deadline_years:g} years", row["discounted_payback_years"]
    ceiling = row["discounted_acceptable_price_per_kg"]
    if row["annual_saving"] <= 0:
        return ["PCM does not pay back: no design lowers the energy bill."]
    worth = (
        f"The most worth paying is {money(ceiling)} per kg"
        if ceiling
        else "Even free PCM would not repay its installation"
    )
    saves = f"saves {saving_percent(city, run):.1f} % of the load and {money(row['annual_saving'])} a year"
    if economics.pcm_price_per_kg is None:
        return [f"{worth}, to pay back within {deadline}.", f"That is for {_named(run)}, which {saves}."]
    paid = pays(city, run)
    paragraphs = [
        f"PCM pays back in {years:.1f} years." if paid else f"PCM does not pay back within {deadline}.",
        f"The {'most profitable design' if paid else 'design nearest to paying'} is {_named(run)}. It costs "
        f"{money(row['investment'])}, {saves}, and "
        + (f"pays back in {years:,.1f} years. " if math.isfinite(years) else "never pays back at this discount rate. ")
        + f"{worth}; the price assumed is {money(economics.pcm_price_per_kg)}.",
    ]
    if row.get("insulation_thickness_mm"):
        spent = "Less money" if row["insulation_thickness_mm"] == INSULATION_MM[-1] else "The same money"
        paragraphs.append(
            f"{spent} buys {row['insulation_thickness_mm']:.0f} mm more insulation, which would save about "
            f"{money(row['insulation_annual_saving'])} a year."
        )
    return paragraphs


def warnings(city: CityRuns) -> list[str]:
    notes = []
    if city.city.economics is not None and not is_priced(city):
        fuels = {fuel for run in city.runs for fuel, cost in run.measures.cost.items() if math.isnan(cost)}
        keys = " and ".join(f"{fuel}_price_per_kwh" for fuel in sorted(fuels))
        notes.append(f"Payback is left blank: the building uses a fuel that has no price. Add {keys} and run again.")
    if city.plan.building.hvac != "none":
        notes += [
            f"The saving of {run.name} is under {NOISE_PERCENT} %, which is within the error of the method."
            for run in recommended(city).values()
            if abs(saving_percent(city, run)) < NOISE_PERCENT
        ]
    return list(dict.fromkeys(notes))
