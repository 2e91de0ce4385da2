"""Runs every wall of a wall file, and gathers the tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cosim.analysis.anova import anova, pooling_note
from cosim.analysis.ranges import range_analysis
from cosim.analysis.runs import labelled
from cosim.errors import InputError, Problems, listing
from cosim.files.settings import Source
from cosim.lab import days, spec, transient
from cosim.lab.cases import WallCase, WallCases
from cosim.lab.forcing import Forcings
from cosim.wall.layers import Gap, PcmLayer

_RESPONSES = ("delay_h", "attenuation_percent", "total_wh_per_m2")
_MORE_IS_BETTER = ("delay_h", "total_stored_kj_per_m2")
_MEASURABLE = ("inside_surface_c", "outside_surface_c", "inside_flux_w_per_m2", "outside_flux_w_per_m2")
_TURIN_SEASONS = {"winter": (10, 11, 12, 1, 2, 3, 4), "summer": (6, 7, 8)}


@dataclass(frozen=True)
class WallResult:
    """The tables are the folder's CSV files, by name. One that does not apply is empty."""

    name: str
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    notes: tuple[str, ...]

    def table(self, name: str) -> pd.DataFrame:
        return self.tables.get(name, pd.DataFrame())

    @property
    def runs(self) -> pd.DataFrame:
        return self.table("runs")

    @property
    def timeseries(self) -> pd.DataFrame:
        return self.table("timeseries")


@dataclass(frozen=True)
class Field:
    """The design's temperature and phase through the wall, for the figures."""

    time_h: np.ndarray
    depth_mm: np.ndarray  # edges of the cells
    width_mm: np.ndarray  # edges of the strips
    temperatures: np.ndarray  # by time, strip and depth
    fractions: np.ndarray  # NaN outside PCM


def run_experiment(
    data: Mapping[str, Any], source: Source, shipped_weather: Sequence[Path]
) -> tuple[WallResult, Field | None]:
    file = source.validate(spec.WallFile, data)
    walls, forcings = WallCases(file, source), Forcings(source, shipped_weather)
    notes = [note for case in walls.cases.values() for note in case.notes]
    problems = Problems()
    for case in {(case.outside, case.inside, case.run): case for case in walls.cases.values()}.values():
        with problems.gather():
            if file.characteristic_days and (not case.outside.weather or case.inside.series or case.stud):
                raise InputError(f"{source.at('characteristic_days')}needs outside.weather, and no series or stud.")
            forcings.transient(case)
            if case.outside.weather:
                weather = forcings.weather(case.outside.weather)
                notes += [f"Weather: {weather.station} ({Path(weather.source).name}).", *weather.notes]
    problems.raise_if_any()

    profile = None
    if file.characteristic_days:
        tables = _by_days(walls.cases, forcings, file.characteristic_days)
        responses = [column for column, _ in days.RULES.values()]
    else:
        tables, profile = _by_transient(walls.cases, forcings, file.measured, notes)
        responses = list(_RESPONSES)
    if walls.array:
        runs = tables["runs"].tail(len(walls.array.rows))
        responses = [name for name in responses if runs[name].notna().all()]
        tables["range_analysis"] = range_analysis(runs, walls.levels, responses, _MORE_IS_BETTER)
        tables["anova"] = anova(runs, list(walls.levels), responses)
        notes += pooling_note(tables["anova"]) if len(walls.levels) > 1 else []
    tables["layers"] = _layers(walls.cases["design"])
    return WallResult(file.name or Path(source.label).stem, tables, tuple(dict.fromkeys(notes))), profile


def _runs(rows: Mapping[str, Mapping[str, Any]], cases: Mapping[str, WallCase]) -> pd.DataFrame:
    levels = pd.DataFrame([cases[name].levels if name in cases else {} for name in rows], dtype=object)
    return pd.concat([pd.DataFrame({"run": list(rows)}), levels, pd.DataFrame(list(rows.values()))], axis=1)


def _by_transient(
    cases: Mapping[str, WallCase], forcings: Forcings, measured: spec.MeasuredTable | None, notes: list[str]
) -> tuple[dict[str, pd.DataFrame], Field]:
    design = cases["design"]
    forcing = forcings.transient(design)
    main, bare = transient.simulate(design, forcing, profiles=True), transient.simulate(design.without_pcm(), forcing)
    tables = {"timeseries": main.series, "baseline_timeseries": bare.series}
    if measured:
        tables["fit"] = _fit(main.series, design, forcings, measured.series)
    known = {repr(design.without_pcm()): bare.indices}
    rows = {"baseline": bare.indices}
    for name, case in cases.items():
        forcing = forcings.transient(case)
        indices = main.indices if case is design else transient.simulate(case, forcing).indices
        if (key := repr(case.without_pcm())) not in known:
            known[key] = transient.simulate(case.without_pcm(), forcing).indices
        savings = {"saving_percent": "total_wh_per_m2", "gain_saving_percent": "heat_gain_wh_per_m2"}
        rows[name] = indices | {s: _percent(known[key][c] - indices[c], known[key][c]) for s, c in savings.items()}
        if case.stud:
            cavity = transient.simulate(replace(case, stud=None), forcing).indices["total_wh_per_m2"]
            rows[name]["total_1d_wh_per_m2"] = cavity
            rows[name]["thermal_bridge_percent"] = _percent(indices["total_wh_per_m2"] - cavity, cavity)
    if idle := [name for name, row in rows.items() if row.get("pcm_use_percent") == 0]:
        notes.append(f"The PCM never changed phase in: {listing(idle)}.")
    if any(isinstance(x, PcmLayer) for x in design.layers) and len(design.without_pcm().layers) == len(design.layers):
        notes.append("In the baseline, a composite becomes its matrix, and a wall of PCM alone loses its latent heat.")
    return tables | {"runs": _runs(rows, cases)}, _field(main)


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 1e-9 else np.nan


def _field(run: transient.Transient) -> Field:
    solver, history = run.solver, run.history
    shape = (len(history.temperatures), len(solver.widths), len(solver.thicknesses))
    fractions = np.where(solver.cells["last_knot"] > solver.cells["first_knot"], history.fractions, np.nan)
    edges = [1000 * np.append(0, np.cumsum(sizes)) for sizes in (solver.thicknesses, solver.widths)]
    times = run.series["time_h"].to_numpy()[:: history.every]
    return Field(times, edges[0], edges[1], history.temperatures.reshape(shape), fractions.reshape(shape))


def _fit(series: pd.DataFrame, case: WallCase, forcings: Forcings, name: str) -> pd.DataFrame:
    table, times = forcings.series(name)
    counted = (times >= case.run.warm_up_h) & (times <= series["time_h"].iloc[-1] + 1e-9)
    columns = [column for column in _MEASURABLE if column in table]
    if not columns or not counted.any():
        raise InputError(f"{table.source}: needs times within the run, and one of the columns {listing(_MEASURABLE)}.")
    rows = []
    for column in columns:
        read = counted & (table.text(column) != "").to_numpy()  # a logger's gaps are left out
        if read.any():
            values = table.where(pd.Series(read, table.cells.index)).numbers(column)
            rows.append({"quantity": column, **transient.errors_against(series, times[read], column, values)})
    return pd.DataFrame(rows)


def _by_days(cases: Mapping[str, WallCase], forcings: Forcings, settings: spec.DaysTable) -> dict[str, pd.DataFrame]:
    shift = 6 if forcings.weather(cases["design"].outside.weather).latitude < 0 else 0
    seasons = {
        name: given or [(month + shift - 1) % 12 + 1 for month in _TURIN_SEASONS[name]]
        for name, given in (("winter", settings.heating_months), ("summer", settings.cooling_months))
    }
    if any(case.levels and replace(case, levels={}) == cases["design"] for case in cases.values()):
        cases = {name: case for name, case in cases.items() if name != "design"}  # it would be ranked twice
    months, fronts, rows, check = [], [], {}, []
    for name, case in cases.items():
        monthly, positions = days.characteristic_days(case, forcings)
        months.append(labelled(monthly, run=name))
        fronts.append(labelled(positions, run=name))
        rows[name] = days.yearly_sums(monthly, seasons)
        year = days.full_year(case, forcings, seasons)
        for column, _ in days.RULES.values():
            short, full = rows[name][column], year[column]
            check.append((name, column, short, full, _percent(short - full, full)))
    runs = _runs(rows, cases)
    for rank, (column, more_is_better) in days.RULES.items():
        runs[rank] = runs[column].round(3).rank(method="min", ascending=not more_is_better).astype(int)
    columns = ["run", "quantity", "characteristic_days", "full_year", "difference_percent"]
    return {
        "runs": runs,
        "days": pd.concat(months, ignore_index=True),
        "fronts": pd.concat([table for table in fronts if len(table)] or fronts[:1], ignore_index=True),
        "full_year": pd.DataFrame(check, columns=columns),
    }


def _layers(case: WallCase) -> pd.DataFrame:
    rows = [
        (
            number,
            "PCM" if isinstance(layer, PcmLayer) else "massless" if isinstance(layer, Gap) else "solid",
            np.nan if isinstance(layer, Gap) else 1000 * layer.thickness,
            layer.resistance,
            layer.mass if isinstance(layer, PcmLayer) else np.nan,
        )
        for number, layer in enumerate(case.layers, 1)
    ]
    return pd.DataFrame(rows, columns=["layer", "kind", "thickness_mm", "resistance_m2_k_per_w", "pcm_kg_per_m2"])
