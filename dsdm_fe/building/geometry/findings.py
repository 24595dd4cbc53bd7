"""Collects what resolving a building finds, so that the user hears of it all at once."""

from dataclasses import dataclass, field

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.units import PLAN, UnitSystem


@dataclass
class Findings:
    """Problems stop the run, warnings ask for judgement, and notes state what was assumed."""

    units: UnitSystem
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def length(self, inches: float) -> str:
        return PLAN.text(inches, self.units, digits=6)

    def stop_on_problems(self) -> None:
        """Raises InputError if there are problems. Later stages rely on the earlier ones."""
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))
