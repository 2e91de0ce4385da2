"""A page of materials' curves."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cosim.files.writing import safe_name
from cosim.materials.pcm import Material
from cosim.report.drawing import BLUE, ORANGE, Picture, draw
from cosim.report.page import Chapter, page_files
from cosim.report.words import heading


def curve_table(material: Material) -> pd.DataFrame:
    """Both curves, from 5 K below the transition to 5 K above. Enthalpy is that of the mix, from the first row."""
    knots = material.curves.knots
    table = pd.DataFrame(
        [
            (knots[0].temperature - 5, 0, 0),
            *((k.temperature, k.melting, k.freezing) for k in knots),
            (knots[-1].temperature + 5, 1, 1),
        ],
        columns=["temperature_c", "melting", "freezing"],
    )
    solid, liquid = material.specific_heats
    above = table["temperature_c"] - material.curves.reference_c
    for branch in ("melting", "freezing"):
        enthalpy = ((solid + table[branch] * (liquid - solid)) * above + table[branch] * material.latent_heat) / 1000
        table[f"{branch}_enthalpy_kj_per_kg"] = enthalpy - enthalpy.iloc[0]
    return table


def material_picture(material: Material, measured: pd.DataFrame | None = None) -> Picture:
    return draw("curves", "Liquid fraction and enthalpy.", 3, _curves, curve_table(material), measured)


def materials_report(materials: Mapping[str, tuple[Material, pd.DataFrame, Sequence[str]]]) -> dict[str, str | bytes]:
    """For each name: the material, its measured enthalpy, and what was mended."""
    chapters = [
        Chapter(name, [*notes, material_picture(material, measured)], f"{safe_name(name)}.")
        for name, (material, measured, notes) in materials.items()
    ]
    return page_files("Materials", chapters)


def _curves(figure: Figure, table: pd.DataFrame, measured: pd.DataFrame | None) -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    for branch, style, colour in (("melting", "-", ORANGE), ("freezing", "--", BLUE)):
        left.plot(table["temperature_c"], table[branch], style, color=colour, label=branch.capitalize())
        right.plot(table["temperature_c"], table[f"{branch}_enthalpy_kj_per_kg"], style, color=colour)
        if measured is not None and len(points := measured[measured["branch"] == branch]):
            # Measured enthalpy has its own zero: meet the curve at the warm end.
            warm = points.iloc[int(np.argmin(np.abs(points["temperature_c"] - table["temperature_c"].iloc[-2])))]
            shift = np.interp(warm["temperature_c"], table["temperature_c"], table[f"{branch}_enthalpy_kj_per_kg"])
            values = points["enthalpy_kj_per_kg"] - warm["enthalpy_kj_per_kg"] + shift
            right.plot(points["temperature_c"], values, ".", color=colour, markersize=4, label=f"Measured {branch}")
    left.set(xlabel=heading("temperature_c"), ylabel="Liquid fraction")
    right.set(xlabel=heading("temperature_c"), ylabel=heading("enthalpy_kj_per_kg"))
    figure.legend(loc="outside right upper")
