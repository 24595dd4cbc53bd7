"""The envelope of a cyclic test: DSDM (2014), Part 2B, after ASCE 41-06."""

from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.provisions.readings import last_value, peaks, value_at


@dataclass(frozen=True)
class Envelope:
    """Deformations that rise from the origin, and their forces."""

    D: Floats
    P: Floats
    cycles: tuple[int, ...] = ()
    """The cycles in each amplitude group, where they were counted."""


def cyclic_envelope(
    deformation: Floats, force: Floats, scatter: tuple[float, float], growth: float
) -> Envelope:
    """The peak displacement of each amplitude group's first cycle, on the positive side.

    `scatter` is each channel's noise. A cycle opens a group if it exceeds every earlier one by
    the share `growth`.
    """
    sigma_D = scatter[0]
    retreat = max(8 * sigma_D, float(np.ptp(deformation)) / 1000)
    D, P, cycles, reached = [0.0], [0.0], list[int](), 0.0
    for start, top in peaks(deformation, retreat):
        # The highest noisy reading may lie past the turn, where the force is already falling.
        near_top = deformation[start : top + 1] >= deformation[top] - 3 * sigma_D
        rise = slice(start, start + int(near_top.argmax()) + 1)
        peak = last_value(deformation[rise], sigma_D)
        if peak > max(reached * (1 + growth) + 4 * sigma_D, retreat):
            D.append(peak)
            P.append(value_at(peak, deformation[rise], force[rise], scatter))
            cycles.append(1)
        elif cycles and peak > D[-1] / 2:
            cycles[-1] += 1
        reached = max(reached, peak)
    return Envelope(np.array(D), np.array(P), tuple(cycles))


def stated_envelope(deformation: Floats, force: Floats) -> Envelope:
    """The positive side of an envelope that the laboratory has already drawn."""
    kept = np.flatnonzero(deformation > 0)
    kept = kept[np.argsort(deformation[kept], kind="stable")]
    return Envelope(np.append(0.0, deformation[kept]), np.append(0.0, force[kept]))
