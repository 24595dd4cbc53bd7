"""The forces that each precast joint is designed for, and its check against them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.building.geometry.layout import Layout, SideRule
from dsdm_fe.design.cases import Case, case_forces
from dsdm_fe.design.joints import JointProperties
from dsdm_fe.design.sides import blend_matrix, blends_of, side_rules
from dsdm_fe.fe.cuts import Cuts
from dsdm_fe.provisions.interaction import Demand, Factors


@dataclass(frozen=True)
class JointDemand:
    """Each segment's two candidates (see `sides.BLENDS`) in each case."""

    case_names: tuple[str, ...]
    rules: tuple[SideRule, ...]
    forces: Floats
    """(segments, 2, cases, 3)."""
    together: Demand
    """Over (segments, 2 × cases)."""
    peaks_govern: bool

    @property
    def governing(self) -> Demand:
        return self.together.separate_peaks() if self.peaks_govern else self.together


class JointCuts:
    """Picks the precast joints out of all the cuts."""

    def __init__(self, layout: Layout, cuts: Cuts) -> None:
        count = len(layout.segments)
        self.seam_rules = tuple(side_rules(layout, cuts))
        self._peaks_govern = layout.building.checks.spectrum_ratio == "peaks"
        rows = [cuts.seam_rows[:count]]
        if layout.building.analysis.beam_share:
            rows.append(cuts.beam_share_rows)
        self._rules = self.seam_rules[:count]
        self._design = blend_matrix(blends_of(self._rules), len(cuts), *rows)
        self.both_sides = blend_matrix(blends_of(["worse"] * count), len(cuts), *rows)

    def demand(self, cases: Sequence[Case]) -> JointDemand:
        found = case_forces(cases, self._design)
        count, covariance = len(self._rules), found.demand.covariance
        return JointDemand(
            case_names=tuple(case.name for case in cases),
            rules=self._rules,
            forces=found.forces.reshape(count, 2, len(cases), 3),
            together=Demand(covariance.reshape(count, 2 * len(cases), *covariance.shape[2:])),
            peaks_govern=self._peaks_govern,
        )


@dataclass(frozen=True)
class JointChecks:
    """Arrays over (segments, cases), each for the worse of a segment's two candidates."""

    forces: Floats
    ratios: Floats
    """Those that govern."""
    together: Floats
    separate: Floats
    candidate: Ints

    @property
    def worst_case(self) -> Ints:
        # Rounding keeps the choice among equal cases the same in any units and on any engine.
        return np.asarray(self.ratios.round(9).argmax(axis=1))

    @property
    def worst(self) -> Floats:
        return np.asarray(self.ratios.max(axis=1))


def check_joints(demand: JointDemand, strength: JointProperties, factors: Factors) -> JointChecks:
    shape = demand.forces.shape[:3]
    together, separate = (
        one.ratios(strength.Nn, strength.Vn, strength.Mn, factors).reshape(shape)
        for one in (demand.together, demand.together.separate_peaks())
    )
    ratios = separate if demand.peaks_govern else together
    candidate = (ratios[:, 1] > ratios[:, 0] * (1 + 1e-9)).astype(np.intp)
    forces = np.take_along_axis(demand.forces, candidate[:, None, :, None], axis=1)[:, 0]
    return JointChecks(forces, ratios.max(1), together.max(1), separate.max(1), candidate)
