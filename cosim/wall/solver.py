"""A wall and its state, marched through time by the compiled kernels."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError, RunError
from cosim.materials import phase
from cosim.materials.phase import Knot
from cosim.wall import kernel, section, surroundings
from cosim.wall.compiling import compiled, make_compilable, pack, record_type
from cosim.wall.kernel import Cell, Face
from cosim.wall.layers import MOST_CELLS, Gap, Layer, Mesher, Solid, cell_count
from cosim.wall.section import Node
from cosim.wall.surroundings import Sample

Records = NDArray[np.void]
Floats = NDArray[np.float64]
_MOST_STRIPS = 100


@dataclass(frozen=True)
class Stud:
    """A stud that runs through one layer, at regular centres. Lengths in metres."""

    layer: int
    solid: Solid
    width: float
    spacing: float


@dataclass(frozen=True)
class History:
    samples: Records  # of ``Sample``, one for each step
    every: int  # steps between profiles
    temperatures: Floats  # by profile and cell
    fractions: Floats


@functools.cache
def _march(two_dimensional: bool) -> Callable[..., int]:
    digest = make_compilable(phase, kernel, surroundings, section)

    def line(*arguments: Any) -> int:
        _ = digest
        return surroundings.march(*arguments)

    def plane(*arguments: Any) -> int:
        _ = digest
        return section.march_section(*arguments)

    return compiled(plane if two_dimensional else line)


def records(kind: type, count: int, **fields: Any) -> Records:
    """An array of kernel records; a field that is not given is zero."""
    array = np.zeros(count, record_type(kind))
    for name, values in fields.items():
        array[name] = values
    return array


def strip_widths(stud: Stud, cell_size: float | None) -> tuple[list[float], list[float]]:
    """From the stud's centre line to its edge, and on to the cavity's. By default finest at the edge."""

    def across(length: float) -> list[float]:
        if cell_size is not None:
            count = min(math.ceil(length / cell_size - 1e-9), _MOST_STRIPS + 1)
            return [length / count] * count
        growth = 1.5 ** np.arange(max(2, math.ceil(math.log(1 + 0.5 * length / 0.003, 1.5))))
        return list(length * growth / growth.sum())

    return across(stud.width / 2)[::-1], across((stud.spacing - stud.width) / 2)


class WallSolver:
    """Starts at the steady profile between two face temperatures. With a stud, it is two-dimensional."""

    def __init__(
        self,
        layers: Sequence[Layer],
        outside_c: float,
        inside_c: float,
        cell_size: float | None = None,
        stud: Stud | None = None,
    ) -> None:
        mesher = Mesher()
        strips = [mesher.cells(layers, cell_size)]
        counts = [cell_count(layer, cell_size) for layer in layers]
        self.thicknesses = np.repeat([0 if isinstance(x, Gap) else x.thickness for x in layers], counts) / np.repeat(
            counts, counts
        )
        self.layer_of_cell = np.repeat(range(len(layers)), counts)
        self.widths = np.ones(1)
        self._section: tuple[Any, ...] = ()
        if stud is not None:
            in_stud, in_cavity = strip_widths(stud, cell_size)
            self.widths = np.array(in_stud + in_cavity)
            if len(self.widths) > _MOST_STRIPS or len(self.widths) * sum(counts) > MOST_CELLS:
                raise InputError(
                    f"the section needs more than {_MOST_STRIPS} strips or {MOST_CELLS:,} cells. Raise cell_mm."
                )
            framed = [stud.solid if index == stud.layer else layer for index, layer in enumerate(layers)]
            strips = [mesher.slices(stack, counts) for stack in [framed] * len(in_stud) + [layers] * len(in_cavity)]
            nodes = [Node(thickness, width) for width in self.widths for thickness in self.thicknesses]
            self._section = (
                pack(Node, nodes),
                self.widths / self.widths.sum(),
                np.zeros((len(nodes), len(strips) + 2)),
            )
        for strip in strips:
            kernel.start_steady(strip, mesher.knots, outside_c, inside_c)
        self.cells = pack(Cell, [cell for strip in strips for cell in strip])
        self._knots = pack(Knot, mesher.knots)
        self._faces = pack(Face, [Face(temperature=outside_c), Face(temperature=inside_c)] * len(strips))
        self.start = Sample()
        for strip, share in zip(strips, self.widths / self.widths.sum(), strict=True):
            surroundings.add_to_sample(
                self.start, strip, Face(temperature=outside_c), Face(temperature=inside_c), share
            )

    def run(self, exposures: Records, rooms: Records, dt: float, every: int | None = None) -> History:
        """Go on from the present state. Without ``every``, only the last profile is kept."""
        every = every or len(exposures)
        shape = (len(exposures) // every, len(self.cells))
        history = History(records(Sample, len(exposures)), every, np.empty(shape), np.empty(shape))
        wall = (*self._section, self.cells, self._knots, self._faces)
        outputs = (history.samples, every, history.temperatures, history.fractions)
        done = _march(bool(self._section))(*wall, exposures, rooms, float(dt), *outputs)
        if done < len(exposures):
            raise RunError(
                f"the wall solver did not converge at {done * dt / 3600:g} h. Check the boundaries, or lower step_s."
            )
        return history
