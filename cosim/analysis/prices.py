"""What energy costs, hour by hour, and what it emits."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cosim.files.settings import Celsius, Section, within

Hourly = Mapping[str, NDArray[Any]]
Price = Annotated[float, within(0, 1e9)]
_Emission = Annotated[float, within(0, 3, "Give kg per kWh, not g.")]


def _constant_as_table(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [(0, value)]


def _rising(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(dict(points)) < len(points):
        raise ValueError("a temperature stands twice. Give each once.")
    return tuple(sorted(points))


Cop = Annotated[
    tuple[tuple[Celsius, Annotated[float, within(0.1, 30, "Give a ratio, not a percentage.")]], ...],
    Field(min_length=1),
    BeforeValidator(_constant_as_table),
    AfterValidator(_rising),
]


class TimeOfUse(Section):
    """An electricity price for some hours of the clock. A period may run past midnight."""

    price_per_kwh: Price
    from_hour: Annotated[int, within(0, 23)]
    to_hour: Annotated[int, within(0, 24)]
    months: tuple[Annotated[int, within(1, 12)], ...] = tuple(range(1, 13))
    working_days_only: bool = False

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if self.from_hour == self.to_hour:
            raise ValueError("from_hour equals to_hour. For the whole day, write 0 and 24.")
        return self

    def applies(self, hourly: Hourly) -> NDArray[np.bool_]:
        clock = (hourly["hour"] - 1 + hourly["summer_time"]) % 24
        after, before = clock >= self.from_hour, clock < self.to_hour
        in_hours = after & before if self.from_hour < self.to_hour else after | before
        return np.asarray(
            in_hours & np.isin(hourly["month"], self.months) & ~(self.working_days_only & hourly["day_off"])
        )


class Prices(Section):
    """The keys that can be set for the whole study, and again for a city."""

    currency: Annotated[str, Field(min_length=1, max_length=12)] | None = None
    pcm_price_per_kg: Price | None = None
    installed_cost_per_m2: Price | None = None
    electricity_price_per_kwh: Price | None = None
    natural_gas_price_per_kwh: Price | None = None
    district_heating_price_per_kwh: Price | None = None
    district_cooling_price_per_kwh: Price | None = None
    other_fuel_price_per_kwh: Price | None = None
    time_of_use: tuple[TimeOfUse, ...] | None = None
    electricity_co2_kg_per_kwh: _Emission | None = None
    natural_gas_co2_kg_per_kwh: _Emission | None = None
    district_heating_co2_kg_per_kwh: _Emission | None = None
    district_cooling_co2_kg_per_kwh: _Emission | None = None
    other_fuel_co2_kg_per_kwh: _Emission | None = None
    heating_cop: Cop | None = None
    cooling_cop: Cop | None = None

    def electricity_for(self, hourly: Hourly) -> NDArray[np.float64]:
        """kWh in each hour to meet ideal loads. A COP table is held level beyond its ends."""
        return np.asarray(
            sum(
                hourly[load] / np.interp(hourly["outdoor_c"], *np.array(cop).T)
                for load, cop in (("heating", self.heating_cop), ("cooling", self.cooling_cop))
            )
        )

    def cost(self, fuel: str, kwh: NDArray[np.float64], hourly: Hourly) -> float:
        """NaN where a fuel that is used has no price. Of two periods that overlap, the later wins."""
        price = np.full(len(kwh), getattr(self, f"{fuel}_price_per_kwh"), float)
        for period in self.time_of_use or () if fuel == "electricity" else ():
            price[period.applies(hourly)] = period.price_per_kwh
        return float(price @ kwh) if kwh.any() else 0.0

    def co2_kg(self, fuel: str, kwh: NDArray[np.float64]) -> float:
        factor = getattr(self, f"{fuel}_co2_kg_per_kwh")
        return float(kwh.sum() * (np.nan if factor is None else factor)) if kwh.any() else 0.0
