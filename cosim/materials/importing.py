"""Tables of measurements to material files. The columns say what kind of measurement a table holds."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd

from cosim.errors import InputError, Problems, listing, suggest
from cosim.files.settings import Section, Source, within
from cosim.files.tables import Table
from cosim.materials import measured
from cosim.materials.library import combine
from cosim.materials.measured import FREEZING, MELTING, Points, Step
from cosim.materials.pcm import Material, Thickness

_OTHER_NAMES = {
    "temperature_c": ("t_c", "temp_c", "temperature"),
    "liquid_fraction": ("liquid_mass_fraction",),
    "enthalpy_kj_per_kg": ("enthalpy_j_per_g", "h_j_per_g", "h_kj_per_kg"),
    "heat_flow_w_per_g": ("heat_flow_mw_per_mg",),
    "start_c": ("t_start_c",),
    "end_c": ("t_end_c",),
    "enthalpy_change_kj_per_kg": ("enthalpy_change_j_per_g", "delta_h_j_per_g"),
}
# The property columns of slPCMlib's tables: our key, and the factor to its unit.
_PROPERTY_COLUMNS = {
    "latent_j_kg": ("latent_heat_kj_per_kg", 1e-3),
    "cp_solid_j_kgk": ("specific_heat_solid_j_per_kg_k", 1),
    "cp_liquid_j_kgk": ("specific_heat_liquid_j_per_kg_k", 1),
    "rho_solid_kg_m3": ("density_kg_per_m3", 1),
    "k_solid_w_mk": ("conductivity_solid_w_per_m_k", 1),
    "k_liquid_w_mk": ("conductivity_liquid_w_per_m_k", 1),
}
_BRANCHES = {
    "melting": MELTING,
    "heating": MELTING,
    "freezing": FREEZING,
    "cooling": FREEZING,
    "solidification": FREEZING,
}
_UNCLOSED = 0.02  # of the latent heat


class Apparatus(Section):
    """What some kinds of measurement need to know of how they were made."""

    rate_k_per_min: Annotated[float, within(0, 100, above=True)] | None = None
    sample_thickness_mm: Thickness | None = None
    plate_capacity_j_per_m2_k: Annotated[float, within(0, 1e6)] = 0


@dataclass(frozen=True)
class ImportedMaterial:
    name: str
    keys: Mapping[str, Any]  # those of [pcm], ready for a study or a wall
    notes: tuple[str, ...]  # what was mended
    enthalpy: pd.DataFrame  # as measured: branch, temperature_c, enthalpy_kj_per_kg; empty for liquid fractions


def material_toml(material: ImportedMaterial, source: str) -> str:
    entries = {"source": source, "notes": list(material.notes), **material.keys}
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in entries.items())
    return "".join(line.replace("], [", "],\n  [") for line in lines)


def import_table(
    table: Table, name: str | None, properties: Table | None, given: Mapping[str, Any]
) -> list[ImportedMaterial]:
    """One material for each value in the column ``name``, or else one named after the file."""
    renamed = {other: ours for ours, others in _OTHER_NAMES.items() for other in others if ours not in table}
    cells = table.cells.rename(columns=renamed)
    table = Table(table.source, cells.loc[:, ~cells.columns.duplicated()])
    if "name" not in table:
        parts = {name or Path(table.source).stem: table}
    else:
        names = list(table.text("name").unique())
        if name is not None and name not in names:
            raise InputError(f"{table.source}: has no material '{name}'. {suggest(name, names)}")
        parts = {each: table.where(table.text("name") == each) for each in ([name] if name else names)}
    settings = Source("--set")
    apparatus = settings.validate(
        Apparatus, {key: value for key, value in given.items() if key in Apparatus.model_fields}
    )
    given = {key: value for key, value in given.items() if key not in Apparatus.model_fields}
    problems, materials = Problems(), []
    for each, part in parts.items():
        with problems.gather():
            materials.append(_import_one(each, part, apparatus, [_properties(properties, each), given]))
    problems.raise_if_any()
    return materials


def _properties(table: Table | None, name: str) -> dict[str, float]:
    if table is None:
        return {}
    row = table.where(table.text("name") == name)
    if len(row.cells) != 1:
        raise InputError(f"{table.source}: has {len(row.cells)} rows for '{name}'. Give it one.")
    columns = _PROPERTY_COLUMNS | {key: (key, 1) for key in Material.model_fields}
    return {key: factor * row.numbers(column).item() for column, (key, factor) in columns.items() if column in row}


def _import_one(name: str, table: Table, apparatus: Apparatus, stated: list[Mapping[str, Any]]) -> ImportedMaterial:
    notes: list[str] = []
    keys: dict[str, Any] = {}
    enthalpy: dict[str, Points] = {}
    folder = Path(table.source).parent
    try:
        if "liquid_fraction" in table:
            for branch, points in _by_branch(table, "liquid_fraction").items():
                keys[f"{branch}_curve"] = measured.mend_fractions(points, branch, notes)
        else:
            enthalpy = _enthalpy(table, apparatus, combine(*stated, folder=folder))
            keys = _from_enthalpy(enthalpy, notes)
        if "melting_curve" not in keys:
            raise InputError("has no melting curve. Add the data of a heating run.")
    except InputError as error:
        raise InputError(
            *(p if p.startswith(table.source) else f"{table.source}, {name}: {p}" for p in error.problems)
        ) from None
    if "freezing_curve" not in keys:
        notes.append("There is no freezing curve, so it freezes along its melting curve unless you set hysteresis_k.")
    keys = combine(keys, *stated, folder=folder)
    try:
        material = Source(f"{table.source}, {name}").validate(Material, keys)
    except InputError as error:
        raise InputError(*(p.replace("Add it", "Add it with --set KEY=VALUE") for p in error.problems)) from None
    rows = [(branch, t, h) for branch, points in enthalpy.items() for t, h in zip(*points, strict=True)]
    measurements = pd.DataFrame(rows, columns=["branch", "temperature_c", "enthalpy_kj_per_kg"])
    ordered = dict(sorted(keys.items(), key=lambda entry: entry[0].endswith("_curve")))
    return ImportedMaterial(name, ordered, (*notes, *material.doubts()), measurements)


def _parts(table: Table) -> dict[str, Table]:
    """By the column ``branch``. Without it, the table may turn once, at its highest or lowest temperature."""
    if "branch" in table:
        words = table.text("branch").str.lower()
        if len(unknown := words[~words.isin(_BRANCHES)]):
            raise InputError(
                f"{table.source}, line {unknown.index[0]}: {unknown.iloc[0]!r} is no branch. Write melting or freezing."
            )
        branches = words.map(_BRANCHES)
        return {branch: table.where(branches == branch) for branch in branches.unique()}
    t = table.numbers("temperature_c")
    for turn, order in ((int(t.argmax()), (MELTING, FREEZING)), (int(t.argmin()), (FREEZING, MELTING))):
        if min(abs(t[turn] - t[0]), abs(t[turn] - t[-1])) > 0.25 * np.ptp(t):
            halves = table.cells.iloc[: turn + 1], table.cells.iloc[turn:]
            return {branch: Table(table.source, half) for branch, half in zip(order, halves, strict=True)}
    return {FREEZING if "heat_flow_w_per_g" in table and t[-1] < t[0] else MELTING: table}


def _by_branch(table: Table, column: str) -> dict[str, Points]:
    return {
        b: measured.in_order((part.numbers("temperature_c"), part.numbers(column))) for b, part in _parts(table).items()
    }


def _enthalpy(table: Table, apparatus: Apparatus, stated: Mapping[str, Any]) -> dict[str, Points]:
    if "enthalpy_change_kj_per_kg" in table:
        columns = (table.numbers(name).tolist() for name in ("start_c", "end_c", "enthalpy_change_kj_per_kg"))
        return measured.merge_steps(list(map(Step, _run_names(table), *columns)))
    if "upper_flux_w_per_m2" in table:
        return measured.merge_steps(_plate_steps(table, apparatus, stated))
    if "enthalpy_kj_per_kg" in table:
        return _by_branch(table, "enthalpy_kj_per_kg")
    if "heat_flow_w_per_g" in table:
        return {branch: _scan(part, apparatus) for branch, part in _parts(table).items()}
    raise InputError(
        "needs one of the columns liquid_fraction, enthalpy_kj_per_kg, heat_flow_w_per_g, enthalpy_change_kj_per_kg "
        f"and upper_flux_w_per_m2; it has {listing(table.cells.columns)}. Rename the one that you measured."
    )


def _run_names(table: Table) -> list[str]:
    return table.text("run").tolist() if "run" in table else [""] * len(table.cells)


def _scan(table: Table, apparatus: Apparatus) -> Points:
    temperatures = table.numbers("temperature_c")
    if apparatus.rate_k_per_min is not None:
        seconds = np.abs(temperatures - temperatures[0]) * 60 / apparatus.rate_k_per_min
    elif "time_s" in table or "time_min" in table:
        seconds = table.numbers("time_s") if "time_s" in table else 60 * table.numbers("time_min")
    else:
        raise InputError("a DSC scan needs its speed. Add a column time_s, or --set rate_k_per_min=VALUE.")
    return measured.dsc_enthalpy(temperatures, table.numbers("heat_flow_w_per_g"), seconds)


def _plate_steps(table: Table, apparatus: Apparatus, stated: Mapping[str, Any]) -> list[Step]:
    density = stated.get("density_kg_per_m3")
    if apparatus.sample_thickness_mm is None or not isinstance(density, int | float) or density <= 0:
        raise InputError(
            "plate readings need the sample's mass. Add --set sample_thickness_mm= and density_kg_per_m3=."
        )
    readings = pd.DataFrame({name: table.numbers(name) for name in ("start_c", "end_c", "time_s")})
    readings["flux"] = table.numbers("upper_flux_w_per_m2") + table.numbers("lower_flux_w_per_m2")
    readings["run"] = _run_names(table)
    which = readings[["run", "start_c", "end_c"]]
    steps = []
    for _, step in readings.groupby((which != which.shift()).any(axis=1).cumsum()):
        run, start, end = step[["run", "start_c", "end_c"]].iloc[0]
        heat = measured.plate_heat(step["time_s"].to_numpy(), step["flux"].to_numpy())
        heat -= apparatus.plate_capacity_j_per_m2_k * (end - start)
        steps.append(Step(run, start, end, heat / (density * apparatus.sample_thickness_mm)))
    return steps


def _from_enthalpy(enthalpy: Mapping[str, Points], notes: list[str]) -> dict[str, Any]:
    """Heats come from the melting run. The freezing run gives only its shape, so that every cycle closes."""
    splits = {branch: measured.split_enthalpy(points, branch, notes) for branch, points in enthalpy.items()}
    keys: dict[str, Any] = {f"{branch}_curve": split.curve for branch, split in splits.items()}
    if melting := splits.get(MELTING):
        keys["latent_heat_kj_per_kg"] = float(melting.latent_kj_per_kg)
        keys["specific_heat_solid_j_per_kg_k"] = float(1000 * melting.solid_kj_per_kg_k)
        keys["specific_heat_liquid_j_per_kg_k"] = float(1000 * melting.liquid_kj_per_kg_k)
        given_back = splits.get(FREEZING, melting).latent_kj_per_kg
        if abs(given_back / melting.latent_kj_per_kg - 1) > _UNCLOSED:
            notes.append(
                f"The cycle does not close: freezing gives back {given_back:.1f} of {melting.latent_kj_per_kg:.1f} "
                "kJ/kg. The freezing curve was stretched to the latent heat of melting."
            )
    return keys
