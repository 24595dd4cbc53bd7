"""Everything that a run found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from dsdm_fe.building.layout import Layout
from dsdm_fe.building.units import UnitSystem
from dsdm_fe.design.loop import Design
from dsdm_fe.design.presentation.notebook import verdict_html
from dsdm_fe.design.table import Table
from dsdm_fe.fe.mesh import Mesh
from dsdm_fe.provisions.demand import Basis
from dsdm_fe.provisions.interaction import Factors
from dsdm_fe.provisions.steps import Step as Step


@dataclass(frozen=True)
class Workings:
    """The inner state behind the tables, in kip and inch, for the writers of files and pictures."""

    layout: Layout
    mesh: Mesh
    basis: Basis
    factors: Factors
    design: Design
    input_hash: str
    """SHA-256 of the model's text."""


@dataclass(frozen=True, repr=False)
class Results:
    """The verdict on a building, and every table, in the model's own units."""

    name: str
    units: UnitSystem
    converged: bool
    failures: tuple[str, ...]
    """Why the building does not pass; empty if it does."""
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    """What was assumed or adjusted. The table `defaults` has each key that was left out."""
    headlines: tuple[str, ...]
    """What governs and where, how the loop went, and how far off the hand result is."""
    tables: Mapping[str, Table]
    """By name, which is also the name of each one's CSV file."""
    _workings: Workings = field(compare=False)

    @property
    def passed(self) -> bool:
        """Whether the loop converged and every check passes."""
        return not self.failures

    def summary(self) -> str:
        """The verdict in a few lines of plain text."""
        lines = [f"{self.name}: {'PASSES' if self.passed else 'FAILS'}", *self.headlines]
        lines += [f"Failure: {failure}" for failure in self.failures]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        lists: dict[str, Sequence[str]] = {
            "Failures": self.failures,
            "What governs": self.headlines,
            "Warnings": self.warnings,
            "Tables": [", ".join(self.tables)],
        }
        return verdict_html(self.name, self.passed, lists)
