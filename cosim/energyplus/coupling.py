"""The walls of one run and their names in the engine. Standard library only: the plugin carries this file."""

from dataclasses import dataclass, field
from typing import Any

from cosim.energyplus.exchange import Clock, Side, Wall
from cosim.materials.phase import Knot
from cosim.wall.kernel import Cell


@dataclass(slots=True)
class Port:
    """Where one side is in the engine."""

    surface: str
    face: str  # "Inside" or "Outside", of that surface
    schedule: str  # of its heat source; empty if it has none

    def variables(self) -> tuple[str, str]:
        return (
            f"Surface {self.face} Face Temperature",
            f"Surface {self.face} Face Conduction Heat Transfer Rate per Area",
        )


@dataclass(slots=True)
class Coupling:
    clock: Clock
    walls: list[Wall] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)
    ports: list[Port] = field(default_factory=list)  # one for each side
    cells: list[Cell] = field(default_factory=list)
    knots: list[Knot] = field(default_factory=list)

    def surface(self, wall: int) -> str:
        return self.ports[2 * wall + 1].surface

    def connect(self, api: Any, state: Any, sides: Any) -> None:
        """Look up the handles of ``sides``. The engine answers -1 for a missing one, and would carry on."""
        for port, side in zip(self.ports, sides, strict=True):
            temperature, conduction = port.variables()
            side.temperature_handle = api.exchange.get_variable_handle(state, temperature, port.surface)
            side.conduction_handle = api.exchange.get_variable_handle(state, conduction, port.surface)
            if side.balanced:
                side.source_handle = api.exchange.get_actuator_handle(
                    state, "Schedule:Constant", "Schedule Value", port.schedule
                )
            if min(side.temperature_handle, side.conduction_handle, side.source_handle if side.balanced else 0) < 0:
                raise LookupError(f"EnergyPlus offers no access to the {port.face.lower()} face of '{port.surface}'")
