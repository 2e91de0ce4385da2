"""One wall through time, and the indices of Liu (2023), section 2.3.6."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.lab.cases import WallCase
from cosim.lab.forcing import Forcing
from cosim.wall.layers import PcmLayer
from cosim.wall.solver import Floats, History, WallSolver

_MOST_PROFILE_VALUES = 2_000_000
_MOST_PROFILES = 1500


@dataclass(frozen=True)
class Transient:
    solver: WallSolver
    history: History
    series: pd.DataFrame  # timeseries.csv; its first row is the initial state
    indices: dict[str, float]


def start_solver(case: WallCase, forcing: Forcing) -> WallSolver:
    cell_size = case.run.cell_mm and case.run.cell_mm / 1000
    outside_c = inside_c = case.run.initial_temperature_c
    if outside_c is None or inside_c is None:
        outside_c, inside_c = _steady_faces(case, forcing)
    return WallSolver(case.layers, outside_c, inside_c, cell_size, case.stud)


def _steady_faces(case: WallCase, forcing: Forcing) -> tuple[float, float]:
    exposure, room = forcing.exposures[0], forcing.rooms[0]
    outside_film = 20.0 if exposure["full_balance"] else float(exposure["film"])
    outside_c, inside_film = float(forcing.driving_c[0]), float(room["film"])
    inside_c = float(np.clip(outside_c, room["low_c"], room["high_c"]))
    if not outside_film and not inside_film:
        raise InputError("with a flux on both faces, nothing sets the start. Give run.initial_temperature_c.")
    if not outside_film or not inside_film:
        return (outside_c, outside_c) if outside_film else (inside_c, inside_c)
    flux = (outside_c - inside_c) / (1 / outside_film + sum(x.resistance for x in case.layers) + 1 / inside_film)
    return outside_c - flux / outside_film, inside_c + flux / inside_film


def simulate(case: WallCase, forcing: Forcing, profiles: bool = False) -> Transient:
    solver, steps = start_solver(case, forcing), len(forcing.time_h)
    kept = min(_MOST_PROFILES, _MOST_PROFILE_VALUES // len(solver.cells))
    history = solver.run(forcing.exposures, forcing.rooms, forcing.dt, -(-steps // kept) if profiles else None)
    columns = {
        name: np.append(getattr(solver.start, name), history.samples[name])
        for name in history.samples.dtype.names or ()
    }
    series = pd.DataFrame({"time_h": np.append(0, forcing.time_h), **columns})
    series["stored_heat_kj_per_m2"] = (series.pop("stored_j_per_m2") - solver.start.stored_j_per_m2) / 1000
    if forcing.exposures["film"].any() or forcing.exposures["full_balance"].any():
        series["sol_air_c"] = np.append(forcing.driving_c[0], forcing.driving_c)
    return Transient(solver, history, series, _indices(case, forcing, series))


def _cycles(values: Floats, steps: int) -> Floats:
    """One row for each whole cycle, counted back from the end; or all as one row, if there is none."""
    return values[len(values) % steps :].reshape(-1, steps) if len(values) >= steps else values[None, :]


def _indices(case: WallCase, forcing: Forcing, series: pd.DataFrame) -> dict[str, float]:
    counted = forcing.time_h > case.run.warm_up_h + 1e-9
    step_h = forcing.dt / 3600
    per_cycle = max(1, round(case.outside.period_h / step_h))

    def column(name: str) -> Floats:
        return series[name].to_numpy()[1:][counted]

    flux, surface = column("inside_flux_w_per_m2"), _cycles(column("inside_surface_c"), per_cycle)
    driving = _cycles(forcing.driving_c[counted], per_cycle)
    swings = np.ptp(driving, axis=1) > 1e-9
    found = dict.fromkeys(("delay_h", "attenuation_percent"), np.nan)
    if swings.any() and len(flux) >= per_cycle:
        lag = surface.mean(axis=0).argmax() - driving.mean(axis=0).argmax()  # between the peaks of the mean cycle
        found["delay_h"] = lag % per_cycle * step_h
        found["attenuation_percent"] = 100 * np.mean(np.ptp(surface[swings], axis=1) / np.ptp(driving[swings], axis=1))
    gain, loss = np.maximum(flux, 0) * step_h, np.maximum(-flux, 0) * step_h
    found |= {
        "peak_flux_w_per_m2": flux[np.abs(flux).argmax()],
        "mean_flux_w_per_m2": flux.mean(),
        "peak_inside_surface_c": column("inside_surface_c").max(),
        "heat_gain_wh_per_m2": gain.sum(),
        "heat_loss_wh_per_m2": loss.sum(),
        "total_wh_per_m2": gain.sum() + loss.sum(),
    }
    if case.inside.cooling_cop:
        cop = np.interp(forcing.outdoor_c[counted], *np.array(case.inside.cooling_cop).T)
        found["cooling_electricity_wh_per_m2"] = (gain / cop).sum()
    if any(isinstance(layer, PcmLayer) for layer in case.layers):
        fraction = column("liquid_fraction")
        found["lowest_liquid_fraction"], found["highest_liquid_fraction"] = fraction.min(), fraction.max()
        found["pcm_use_percent"] = 100 * np.ptp(_cycles(fraction, per_cycle), axis=1).mean()
    taken = (series["outside_flux_w_per_m2"] - series["inside_flux_w_per_m2"]).sum() * forcing.dt / 1000
    found["energy_residual_kwh_per_m2"] = abs(taken - series["stored_heat_kj_per_m2"].iloc[-1]) / 3600
    return {name: float(value) for name, value in found.items()}


def errors_against(series: pd.DataFrame, time_h: Floats, column: str, measured: Floats) -> dict[str, float]:
    """Equations 15 to 18 of the X25 mortar paper. The bias is simulated less measured."""
    difference = np.interp(time_h, series["time_h"], series[column]) - measured
    rmse, mean = float(np.sqrt(np.mean(difference**2))), abs(float(measured.mean())) or np.nan
    bias = float(difference.mean())
    return {
        "points": len(measured),
        "rmse": rmse,
        "cv_rmse_percent": 100 * rmse / mean,
        "mean_bias": bias,
        "mean_bias_percent": 100 * bias / mean,
    }
