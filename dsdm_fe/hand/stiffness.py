"""The stiffness of one wall or frame by itself, under one force at a level."""

import numpy as np

from dsdm_fe.building.geometry.layout import Layout, Member
from dsdm_fe.building.schema.members import Frame, Wall
from dsdm_fe.building.schema.model import concrete_moduli

SHEAR_FACTOR = 1.2


def member_stiffness(layout: Layout, member: Member, level: int) -> float:
    """Force per unit displacement at a level, in the member's plane, with cracked sections."""
    entry, building = member.entry, layout.building
    Ec, Gc = concrete_moduli(entry.fc or building.concrete.fc)
    if isinstance(entry, Wall):
        EI = entry.cracking.flexure * Ec * entry.thickness * member.length**3 / 12
        GA = entry.cracking.shear * Gc * entry.thickness * member.length
        return cantilever_stiffness(building.levels[level].elevation, EI, GA)
    assert isinstance(entry, Frame), "only walls and frames resist lateral load"
    column = entry.cracking.columns * Ec * entry.column.width * entry.column.depth**3 / 12
    beam = entry.cracking.beams * Ec * entry.beam.width * entry.beam.depth**3 / 12
    heights = [layout.story_height(story) for story in range(level + 1)]
    bay = member.length / entry.bays
    return frame_stiffness(heights, (entry.bays + 1) * column, entry.bays * beam / bay)


def cantilever_stiffness(h: float, EI: float, GA: float) -> float:
    return 1 / (h**3 / (3 * EI) + SHEAR_FACTOR * h / GA)


def frame_stiffness(heights: list[float], columns_EI: float, beams_EI_over_L: float) -> float:
    """By slope-deflection, with fixed bases and one rotation for all the joints of a level.

    Both section terms are sums over one story. The force acts at the top.
    """
    h = np.array(heights)
    below = columns_EI / h
    above = np.append(below[1:], 0.0)
    joints = np.diag(12 * beams_EI_over_L + below + above)
    joints -= np.diag(below[1:], 1) + np.diag(below[1:], -1)
    rotation = np.linalg.solve(joints, (h + np.append(h[1:], 0.0)) / 2)
    drift_ratio = (rotation + np.append(0.0, rotation[:-1])) / 2 + h / (12 * below)
    return 1 / float(drift_ratio @ h)
