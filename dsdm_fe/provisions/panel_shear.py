"""The shear strength of a cast-in-place panel, for each unit of its length: ACI 318M, 18.12.9."""

import math

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.units import MPA


def _root(fc: float) -> float:
    """√f'c, taken in MPa, as a stress. The code counts at most 8.3 MPa."""
    return min(math.sqrt(fc / MPA), 8.3) * MPA


def concrete_flow(phi: float, t: Floats, fc: float) -> Floats:
    """φ·0.17·√f'c·t."""
    return phi * 0.17 * _root(fc) * t


def greatest_flow(phi: float, t: Floats, fc: float) -> Floats:
    """φ·0.66·√f'c·t, whatever the steel."""
    return phi * 0.66 * _root(fc) * t


def steel_ratio(q: Floats, q_concrete: Floats, phi: float, t: Floats, fy: float) -> Floats:
    """ρ each way, from q = φ·t·(0.17·√f'c + ρ·fy)."""
    return np.asarray(np.maximum(q - q_concrete, 0.0) / (phi * t * fy))
