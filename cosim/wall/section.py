"""Two-dimensional conduction through a section of strips that lie side by side. Kernel code.

Each strip is a one-dimensional wall, with its cells and faces per m2 of strip. Cell ``i`` of strip ``s`` is
``cells[s * depth + i]``. No heat crosses the section's two edges, which are planes of symmetry.
The iteration is that of ``cosim.wall.kernel``, with a banded matrix in place of a tridiagonal one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cosim.materials.phase import Knot, accept, enthalpy_at, try_temperature
from cosim.wall.kernel import (
    CONDUCTIVITY_PASSES,
    FAST_ITERATIONS,
    Cell,
    Face,
    face_flux,
    face_link,
    move_enthalpy,
    step_is_linear,
    update_face,
    update_links,
)
from cosim.wall.surroundings import Exposure, Room, Sample, add_to_sample, enclose, expose, keep_profile


@dataclass(slots=True)
class Node:
    """The place of one cell in the section. Flows are in W per metre of the wall's height."""

    thickness: float = 0.0  # through the wall
    width: float = 0.0  # of its strip
    sideways: float = 0.0  # conductance to the same cell of the next strip
    imbalance: float = 0.0


def update_section_links(cells: Sequence[Cell], nodes: Sequence[Node], depth: int) -> bool:
    drifted = False
    for start in range(0, len(cells), depth):
        drifted |= update_links(cells[start : start + depth])
    for c in range(len(cells) - depth):
        # A cell's conductivity is conductance * thickness / 2.
        resistance = nodes[c].width / cells[c].conductance + nodes[c + depth].width / cells[c + depth].conductance
        nodes[c].sideways = nodes[c].thickness ** 2 / resistance
    return drifted


def heat_flows(cells: Sequence[Cell], nodes: Sequence[Node], faces: Sequence[Face], depth: int, share: float) -> None:
    """Set each imbalance to the net inflow, at a share of the Newton step from the trial state."""
    for c in range(len(cells)):
        nodes[c].imbalance = 0.0
    for c in range(len(cells)):
        cell, node = cells[c], nodes[c]
        strip, i = divmod(c, depth)
        here = cell.trial_temperature + share * cell.change
        if i == 0:
            node.imbalance += node.width * face_flux(faces[2 * strip], cell, here)
        if i == depth - 1:
            node.imbalance += node.width * face_flux(faces[2 * strip + 1], cell, here)
        for other, link in ((c + 1, node.width * cell.link), (c + depth, node.sideways)):
            if link > 0.0:
                flow = link * (here - cells[other].trial_temperature - share * cells[other].change)
                node.imbalance -= flow
                nodes[other].imbalance += flow


def section_newton_step(
    cells: Sequence[Cell], nodes: Sequence[Node], faces: Sequence[Face], depth: int, dt: float, band: Any
) -> None:
    """Rows run across the strips first, so ``band[row, k]`` is the entry ``k`` places right of the diagonal.

    The last column is the right-hand side.
    """
    strips = len(cells) // depth
    right = strips + 1
    heat_flows(cells, nodes, faces, depth, 0.0)
    for row in range(len(cells)):
        for k in range(right):
            band[row, k] = 0.0
    for c in range(len(cells)):
        cell, node = cells[c], nodes[c]
        strip, i = divmod(c, depth)
        row = i * strips + strip
        band[row, right] = node.imbalance - node.width * (cell.trial_enthalpy - cell.enthalpy) / dt
        band[row, 0] += node.width * cell.trial_slope / dt
        if i == 0:
            band[row, 0] += node.width * face_link(faces[2 * strip], cell)
        if i == depth - 1:
            band[row, 0] += node.width * face_link(faces[2 * strip + 1], cell)
        for k, link in ((strips, node.width * cell.link), (1, node.sideways)):
            if link > 0.0:
                band[row, k] -= link
                band[row, 0] += link
                band[row + k, 0] += link
    solve_band(band, len(cells), strips)
    for c in range(len(cells)):
        cells[c].change = band[c % depth * strips + c // depth, right]


def solve_band(band: Any, size: int, width: int) -> None:
    """Gaussian elimination of a symmetric, positive definite system. The solution replaces the right-hand side."""
    right = width + 1
    for row in range(size):
        reach = min(width, size - 1 - row)
        for k in range(1, reach + 1):
            factor = band[row, k] / band[row, 0]
            for m in range(k, reach + 1):
                band[row + k, m - k] -= factor * band[row, m]
            band[row + k, right] -= factor * band[row, right]
    for row in range(size - 1, -1, -1):
        for k in range(1, min(width, size - 1 - row) + 1):
            band[row, right] -= band[row, k] * band[row + k, right]
        band[row, right] /= band[row, 0]


def section_descend(
    cells: Sequence[Cell], knots: Sequence[Knot], nodes: Sequence[Node], faces: Sequence[Face], depth: int, dt: float
) -> None:
    low, high = 0.0, 1.0
    for _ in range(50):
        share = 0.5 * (low + high)
        heat_flows(cells, nodes, faces, depth, share)
        slope = 0.0
        for c in range(len(cells)):
            cell = cells[c]
            stored = enthalpy_at(cell, knots, cell.trial_temperature + share * cell.change) - cell.enthalpy
            slope += cell.change * (nodes[c].width * stored / dt - nodes[c].imbalance)
        low, high = (share, high) if slope < 0.0 else (low, share)
    for c in range(len(cells)):
        try_temperature(cells[c], knots, cells[c].trial_temperature + high * cells[c].change)


def solve_section(
    cells: Sequence[Cell], knots: Sequence[Knot], nodes: Sequence[Node], faces: Sequence[Face], dt: float, band: Any
) -> bool:
    depth = 2 * len(cells) // len(faces)
    for _ in range(CONDUCTIVITY_PASSES):
        for iteration in range(100 + 20 * len(cells)):
            section_newton_step(cells, nodes, faces, depth, dt, band)
            if iteration >= FAST_ITERATIONS and not step_is_linear(cells, knots):
                section_descend(cells, knots, nodes, faces, depth, dt)
                continue
            for f in range(len(faces)):
                update_face(faces[f], cells[f // 2 * depth + f % 2 * (depth - 1)])
            if move_enthalpy(cells, knots):
                break
        else:
            return False
        if not update_section_links(cells, nodes, depth):
            break
    return True


def enclose_section(faces: Sequence[Face], shares: Sequence[float], room: Room) -> bool:
    """The room follows the mean temperature of the inside face."""
    mean = 0.0
    for strip in range(len(shares)):
        mean += shares[strip] * faces[2 * strip + 1].temperature
    changed = False
    for strip in range(len(shares)):
        changed = enclose(faces[2 * strip + 1], room, mean)
    return changed


def march_section(
    nodes: Sequence[Node],
    shares: Sequence[float],
    band: Any,
    cells: Sequence[Cell],
    knots: Sequence[Knot],
    faces: Sequence[Face],
    exposures: Sequence[Exposure],
    rooms: Sequence[Room],
    dt: float,
    samples: Sequence[Sample],
    every: int,
    temperatures: Any,
    fractions: Any,
) -> int:
    """As ``surroundings.march``. ``shares`` are the strips' shares of the section's width."""
    depth = len(cells) // len(shares)
    update_section_links(cells, nodes, depth)
    for step in range(len(exposures)):
        for strip in range(len(shares)):
            expose(faces[2 * strip], exposures[step])
        enclose_section(faces, shares, rooms[step])
        for _ in range(3):
            if not solve_section(cells, knots, nodes, faces, dt, band):
                return step
            if not enclose_section(faces, shares, rooms[step]):
                break
        for c in range(len(cells)):
            accept(cells[c])
        for strip in range(len(shares)):
            own = cells[strip * depth : (strip + 1) * depth]
            add_to_sample(samples[step], own, faces[2 * strip], faces[2 * strip + 1], shares[strip])
        if (step + 1) % every == 0:
            keep_profile(cells, temperatures[step // every], fractions[step // every])
    return len(exposures)
