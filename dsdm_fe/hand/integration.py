"""A beam's deflection from its V and M: DSDM (2014), Part 4.

V and M are given at the stations `x`, and vary in straight lines between them. Stiffnesses are
given for the lengths between the stations. Deflections are positive along the load.
"""

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.hand.stiffness import SHEAR_FACTOR

Supports = tuple[float] | tuple[float, float]


def shear_deflection(x: Floats, V: Floats, GA: Floats, supports: Supports) -> Floats:
    """δv = Σ 1.2·V·b/(A·G_eff) at each station, with each length's mean shear."""
    slips = SHEAR_FACTOR * (V[:-1] + V[1:]) / 2 * np.diff(x) / GA
    return _from_supports(x, _running_sum(slips), supports)


def flexural_deflection(x: Floats, M: Floats, EI: Floats, supports: Supports) -> Floats:
    """M/(E_eff·I) integrated twice, at each station. A lone support is a fixed end."""
    b, start, end = np.diff(x), M[:-1] / EI, M[1:] / EI
    slope = -_running_sum((start + end) / 2 * b)
    if len(supports) == 1:
        slope -= np.interp(supports[0], x, slope)
    deflection = _running_sum(slope[:-1] * b - (2 * start + end) * b**2 / 6)
    return _from_supports(x, deflection, supports)


def _running_sum(steps: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(steps)])


def _from_supports(x: Floats, deflection: Floats, supports: Supports) -> Floats:
    """Less the straight line through its values at the supports."""
    at_supports = np.interp(supports, x, deflection)
    tilt = np.ptp(supports) and (at_supports[-1] - at_supports[0]) / (supports[-1] - supports[0])
    measured: Floats = deflection - at_supports[0] - tilt * (x - supports[0])
    return measured
