"""The search stage: from the array's results, spend a budget of runs where the aim is most likely to improve."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cosim.analysis.aims import MONEY_AIMS, NET_PRESENT_VALUE, PAYBACK, TRADE_OFF, Aim, best_within, on_front
from cosim.analysis.runs import ARRAY_STAGE
from cosim.analysis.surrogate import Encoder, Floats, Surrogate, cross_validated_error, interactions
from cosim.errors import InputError
from cosim.study.designs import plain
from cosim.study.plan import City, Plan
from cosim.study.runs import CONFIRM, SEARCH, Case, CityRuns, Run

MOST_CANDIDATES = 20_000  # a larger grid is sampled
_RANGE_STEPS = 200  # a continuous range is resolved to this many parts
_SET_MASS = ("surfaces", "material", "matrix", "density_kg_per_m3", "volume_fraction", "mass_fraction")


class Explorer:
    """The designs that a city's search may try, and what each would cost."""

    def __init__(self, plan: Plan, city: City) -> None:
        assert plan.space is not None and plan.search is not None
        self.plan, self.space, self.settings, self.economics = plan, plan.space, plan.search, city.economics
        self.aim = Aim(self.settings.aim, city.economics.annuity(city.economics.life_years) if city.economics else 1)
        self.encode = Encoder(self.space.levels, ordered=["location"])

    def grid(self, rng: np.random.Generator) -> pd.DataFrame:
        """Every combination of the listed levels, or a sample of them."""
        sizes = [len(levels) for levels in self.space.levels.values()]
        if math.prod(sizes) <= MOST_CANDIDATES:
            indices = np.indices(sizes).reshape(len(sizes), -1)
        else:
            indices = np.array([rng.integers(size, size=MOST_CANDIDATES) for size in sizes])
        columns = zip(self.space.levels.items(), indices, strict=True)
        return pd.DataFrame({factor: np.array(levels, object)[index] for (factor, levels), index in columns})

    def candidates(self, rng: np.random.Generator, leaders: pd.DataFrame | None = None) -> pd.DataFrame:
        """Within the limits, with their ``cost``. Ranges are drawn at random, and more densely near the leaders."""
        table = self.grid(rng)
        if self.settings.ranges:
            parts = [table.sample(4000, replace=True, random_state=rng)]
            parts += [] if leaders is None else [leaders.sample(1000, replace=True, random_state=rng)]
            table = pd.concat(parts, ignore_index=True)
            for factor, (low, high) in self.settings.ranges.items():
                share = (table[factor].to_numpy(float) - low) / (high - low) + rng.normal(0, 0.08, len(table))
                share[:4000] = rng.uniform(-0.05, 1.05, 4000)  # so that the ends come up too
                values = low + (high - low) * np.round(share.clip(0, 1) * _RANGE_STEPS) / _RANGE_STEPS
                table[factor] = pd.Series([plain(float(f"{value:.6g}")) for value in values], dtype=object)
        table = table.drop_duplicates(ignore_index=True)
        thickness, mass, area = self._amounts(table)
        investment = self._investment(mass, area)
        table["cost"] = investment if self.aim.name in MONEY_AIMS else mass
        return table.loc[np.asarray(self.settings.allows(thickness, mass, investment))].reset_index(drop=True)

    def _investment(self, mass: Floats, area: Floats) -> Floats:
        if self.economics is None:
            return np.full(len(mass), np.nan)
        return self.economics.investment(1, 0) * mass + self.economics.installation(1) * area

    def _amounts(self, table: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
        """Thickness, mass and area. Few factors bear on them, so one design stands for many."""
        keys = [factor for factor in table.columns if factor in _SET_MASS]
        thickness, per_mm, area = np.empty((3, len(table)))
        for rows in table.groupby(keys).indices.values() if keys else [np.arange(len(table))]:
            design = self.space.design(_levels(table, rows[0]))
            pcm = design.pcms[0]
            net = sum(wall.area_m2 for wall in self.plan.walls(design) if wall.added)
            thickness[rows], per_mm[rows], area[rows] = pcm.thickness_mm, net * pcm.pcm_per_m3 / 1000, net
        if "thickness_mm" in table:
            thickness = table["thickness_mm"].to_numpy(float)
        return thickness, thickness * per_mm, area

    def propose(
        self, known: pd.DataFrame, benefit: Floats, cost: Floats, allowed: Any, count: int
    ) -> list[dict[str, Any]]:
        """The next designs, given those that are ``known``. The same results always lead to the same choice."""
        rng = np.random.default_rng([self.settings.seed, len(known)])
        order = np.argsort(-np.where(allowed, self.aim.scores(benefit, cost), -np.inf))
        table = self.candidates(rng, known.iloc[order[:5]])
        tried = set(known.itertuples(index=False, name=None))
        table = table[[row not in tried for row in table[known.columns].itertuples(index=False, name=None)]]
        if table.empty:
            return []
        new_cost = table.pop("cost").to_numpy(float)
        rivals = (benefit[allowed], cost[allowed]) if allowed.any() else (np.zeros(1), new_cost.max(keepdims=True))
        surrogate = Surrogate(self.encode(known), benefit, int(rng.integers(2**31)))
        to_beat, worth = self.aim.targets(rivals[0], rivals[1], new_cost)
        chosen = surrogate.choose(self.encode(table), to_beat, worth, count)
        return [_levels(table, index) for index in chosen]


def _levels(table: pd.DataFrame, row: int) -> dict[str, Any]:
    return {str(factor): level for factor, level in table.iloc[row].items()}


def check_search(plan: Plan) -> None:
    for city in plan.cities if plan.search else ():
        explorer = Explorer(plan, city)
        if explorer.candidates(np.random.default_rng(0)).empty:
            raise InputError(f"{plan.name}, search: no design keeps to the limits in {city.name}. Raise a max_ key.")


def _evidence(city: CityRuns, runs: Sequence[Run], aim: str) -> tuple[pd.DataFrame, Floats, Floats]:
    known = pd.DataFrame([run.design.levels for run in runs], dtype=object)
    if aim in MONEY_AIMS:
        pairs = [(city.annual_saving(run), city.appraisal(run)["investment"]) for run in runs]
    else:
        pairs = [(city.improvement(run), run["pcm_mass_kg"]) for run in runs]
    benefit, cost = np.array(pairs).T
    if np.isnan(benefit).any():
        fuels = " and ".join(city.missing_prices())
        raise InputError(f"{city.city.name}: the search for {aim} needs {fuels}. Add it; finished runs are kept.")
    return known, benefit, cost


def _distinct(city: CityRuns, *stages: str) -> list[Run]:
    return list({tuple(run.design.levels.items()): run for run in reversed(city.of(*stages))}.values())[::-1]


def search(city: CityRuns) -> list[Case]:
    """One batch."""
    explorer, done = Explorer(city.plan, city.city), len(city.of(SEARCH))
    runs = _distinct(city, ARRAY_STAGE, CONFIRM, SEARCH)
    count = min(explorer.settings.batch_size, explorer.settings.budget - done)
    allowed = np.array([city.within_limits(run) for run in runs])
    proposals = explorer.propose(*_evidence(city, runs, explorer.aim.name), allowed, count)
    return [
        Case(f"S{number}", SEARCH, explorer.space.design(levels)) for number, levels in enumerate(proposals, done + 1)
    ]


def search_pick(city: CityRuns, *stages: str) -> Run | None:
    """The best run of these stages for the aim, within the limits."""
    runs = [run for run in _distinct(city, *stages or (ARRAY_STAGE, CONFIRM, SEARCH)) if city.within_limits(run)]
    if not runs:
        return None
    aim = Explorer(city.plan, city.city).aim
    return runs[int(aim.scores(*_evidence(city, runs, aim.name)[1:]).argmax())]


def search_tables(city: CityRuns) -> Iterator[tuple[str, pd.DataFrame]]:
    explorer = Explorer(city.plan, city.city)
    runs, seed = _distinct(city, ARRAY_STAGE, CONFIRM, SEARCH), explorer.settings.seed
    known, benefit, mass = _evidence(city, runs, TRADE_OFF)
    quantity = "comfort_hours_gained" if city.plan.building.hvac == "none" else "saving_percent"
    grid = explorer.grid(np.random.default_rng(seed)).drop_duplicates(ignore_index=True)
    predicted = Surrogate(explorer.encode(known), benefit, seed).predict(explorer.encode(grid))
    simulated = known.assign(run=[run.name for run in runs], **{f"simulated_{quantity}": benefit})
    yield "predicted_map", grid.assign(**{f"predicted_{quantity}": predicted}).merge(simulated, how="left")
    yield "interactions", interactions(grid, predicted)
    allowed = np.array([city.within_limits(run) for run in runs])
    front = simulated.assign(pcm_mass_kg=mass)[allowed][on_front(mass[allowed], benefit[allowed])]
    yield "front", front.sort_values("pcm_mass_kg")

    summary: dict[str, Any] = {"aim": explorer.aim.name, "search_runs": len(city.of(SEARCH))}
    planned = np.array([run.stage != SEARCH for run in runs])
    for label, stages, among in (("array", (ARRAY_STAGE, CONFIRM), allowed & planned), ("search", (), allowed)):
        if pick := search_pick(city, *stages):
            # For the trade-off: the best saving within a mass, averaged over all masses up to the largest.
            along_front = best_within(benefit[among], mass[among], np.linspace(0, mass[allowed].max(), 501)[1:]).mean()
            measure, result = _result(city, pick, explorer.aim.name, quantity, float(along_front))
            summary |= {"measure": measure, f"{label}_run": pick.name, f"{label}_result": result}
    summary["gain"] = abs(summary["search_result"] - summary.get("array_result", np.nan))
    summary["map_error"] = cross_validated_error(explorer.encode(known), benefit, seed)
    yield "search", pd.DataFrame([summary])


def _result(city: CityRuns, run: Run, aim: str, quantity: str, along_front: float) -> tuple[str, float]:
    measures: Mapping[str, str] = {NET_PRESENT_VALUE: "net_present_value", PAYBACK: "payback_years"}
    if aim in measures:
        return measures[aim], city.appraisal(run)[measures[aim]]
    return (f"mean_front_{quantity}", along_front) if aim == TRADE_OFF else (quantity, city.improvement(run))
