"""What the results of every companion method have in common."""

from collections.abc import Mapping
from dataclasses import dataclass

from dsdm_fe.building.units import UnitSystem
from dsdm_fe.design.table import Table


@dataclass(frozen=True)
class Outcome:
    """Tables are in the input's units. The fields that a method adds are in kip and inch."""

    name: str
    units: UnitSystem
    headlines: tuple[str, ...]
    failures: tuple[str, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    tables: Mapping[str, Table]

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def verdict(self) -> str:
        return "PASSES" if self.passed else "FAILS"

    def summary(self) -> str:
        """The answer in a few lines of plain text."""
        lines = [f"{self.name}: {self.verdict}", *self.headlines]
        lines += [f"Failure: {failure}" for failure in self.failures]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join(lines)


def status(passes: bool) -> str:
    return "pass" if passes else "fail"
