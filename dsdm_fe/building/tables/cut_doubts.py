"""Signs that a section-cut table's columns are not the forces that they were taken for."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.building.tables.cut_axes import OUT_OF_PLANE, Triple
from dsdm_fe.building.tables.imported_forces import Harvest, Reading


def outweighed_segments(
    readings: Sequence[Reading], unused_moments: Mapping[int, float], layout: Layout
) -> list[int]:
    """Those whose greatest moment in an unused column dwarfs all that is checked there."""
    forces: dict[int, list[Triple]] = defaultdict(list)
    for reading in readings:
        forces[reading.segment].append(reading.forces)
    found = []
    for segment, rows in forces.items():
        N, V, M = (max(map(abs, column)) for column in zip(*rows, strict=True))
        arm = layout.segments[segment].length / 2
        # Under pure tension, V and M are only noise, and so is the unused moment.
        if unused_moments[segment] > max((M + V * arm) / OUT_OF_PLANE, OUT_OF_PLANE * N * arm):
            found.append(segment)
    return found


def check_statics(readings: Sequence[Reading], layout: Layout, harvest: Harvest) -> None:
    """From joint to joint M changes at the rate V. If it follows N, the cuts were rotated."""
    runs: dict[object, dict[float, Reading]] = defaultdict(dict)
    for reading in readings:
        segment = layout.segments[reading.segment]
        runs[segment.slab, segment.extent, reading.case][segment.position] = reading
    misfit_N = misfit_V = total = 0.0
    for run in runs.values():
        for start, end in pairwise(sorted(run)):
            (N1, V1, M1), (N2, V2, M2) = run[start].forces, run[end].forces
            rate = abs(M2 - M1) / (end - start)
            misfit_N += abs(rate - abs(N1 + N2) / 2)
            misfit_V += abs(rate - abs(V1 + V2) / 2)
            total += rate
    if total > 0 and misfit_V > total / 2 and misfit_N < misfit_V / 4:
        harvest.warnings.append(
            "From joint to joint the moment changes as the column taken for N would make it, and "
            "not as the one taken for V; the cuts' axes are probably rotated, so set the axes."
        )
