"""Payback, present value and the acceptable PCM price (Liu 2023, section 8.6, and beyond)."""

import math
from typing import Annotated

from cosim.analysis.prices import Prices
from cosim.files.settings import within

_Years = Annotated[float, within(0, 200, above=True)]
_Rate = Annotated[float, within(-20, 100, "Give per cent a year.")]


class Economics(Prices):
    """Savings come at the end of each year; the first year's is at today's prices."""

    target_payback_years: _Years = 20
    service_life_years: _Years | None = None
    discount_rate_percent: _Rate = 0
    price_escalation_percent: _Rate = 0

    def for_city(self, city: Prices) -> "Economics":
        stated = {key: getattr(city, key) for key in Prices.model_fields}
        return self.model_copy(update={key: value for key, value in stated.items() if value is not None})

    @property
    def life_years(self) -> float:
        return self.service_life_years or self.target_payback_years

    @property
    def deadline_years(self) -> float:
        """PCM pays if it does so by the target, and while it lasts."""
        return min(self.target_payback_years, self.life_years)

    def investment(self, mass_kg: float, area_m2: float) -> float:
        """NaN if the PCM has no price."""
        price = math.nan if self.pcm_price_per_kg is None else self.pcm_price_per_kg
        return price * mass_kg + self.installation(area_m2)

    def installation(self, area_m2: float) -> float:
        return (self.installed_cost_per_m2 or 0) * area_m2

    def annuity(self, years: float) -> float:
        """The present value of saving 1 a year."""
        discount, log_ratio = self._rates()
        return (math.expm1(years * log_ratio) / math.expm1(log_ratio) if log_ratio else years) / discount

    def discounted_payback(self, static_years: float) -> float:
        """The inverse of ``annuity``."""
        discount, log_ratio = self._rates()
        if not log_ratio or not math.isfinite(static_years):
            return static_years * discount
        growth = static_years * discount * math.expm1(log_ratio)
        return math.log1p(growth) / log_ratio if growth > -1 else math.inf

    def _rates(self) -> tuple[float, float]:
        discount = 1 + self.discount_rate_percent / 100
        return discount, math.log((1 + self.price_escalation_percent / 100) / discount)

    def appraise(self, mass_kg: float, area_m2: float, annual_saving: float) -> dict[str, float]:
        """The columns of economics.csv. A price of zero means that not even free PCM would pay."""
        investment = self.investment(mass_kg, area_m2)
        payback = static_payback(investment, annual_saving)

        def price_for(years: float) -> float:
            return max((annual_saving * years - self.installation(area_m2)) / mass_kg, 0.0) if mass_kg else math.nan

        return {
            "pcm_mass_kg": mass_kg,
            "investment": investment,
            "annual_saving": annual_saving,
            "payback_years": payback,
            "acceptable_price_per_kg": price_for(self.target_payback_years),
            "discounted_payback_years": self.discounted_payback(payback),
            "discounted_acceptable_price_per_kg": price_for(self.annuity(self.deadline_years)),
            "net_present_value": annual_saving * self.annuity(self.life_years) - investment,
        }


def static_payback(investment: float, annual_saving: float) -> float:
    return math.inf if annual_saving <= 0 else investment / annual_saving
