"""How the walls and frames share a diaphragm's load, if it is rigid and if it is flexible."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.hand.diaphragms import Diaphragm
from dsdm_fe.hand.stiffness import member_stiffness


@dataclass(frozen=True)
class Reactions:
    """What the floor puts on each tie. Both are (ties, 2: rigid, flexible, 2 directions).

    They are NaN in a direction that no wall or frame runs along.
    """

    forces: Floats
    """Along the member's own axis."""
    couples: Floats
    """Anticlockwise in plan. Zero unless the members' lines all meet in one point."""


def find_reactions(layout: Layout, diaphragm: Diaphragm, loads: Floats) -> Reactions:
    """The reactions to `loads`, which are (the diaphragm's patches, 2 directions)."""
    ties = diaphragm.ties
    boxes = np.array([layout.patches[patch].box for patch in diaphragm.patches])
    axes = np.array([tie.axis for tie in ties], dtype=np.intp)
    positions = np.array([tie.position for tie in ties])
    lengths = np.array([tie.length for tie in ties])
    k = _tie_stiffness(layout, diaphragm)

    # Lever arms are taken about the centre of rigidity, which uncouples the twist.
    centre, arms = np.zeros(2), np.zeros(len(ties))
    for axis in set(axes.tolist()):
        along = axes == axis
        centre[axis] = np.average(positions[along], weights=k[along])
        if np.ptp(positions[along][k[along] > 0]) > 0:
            arms[along] = _turning(axis) * (positions[along] - centre[axis])
    J = float(k @ arms**2)

    forces = np.full((len(ties), 2, 2), np.nan)
    couples = forces.copy()
    for axis in set(axes.tolist()):
        along, load, extents = axes == axis, loads[:, axis], boxes[:, 1 - axis]
        applied = _turning(axis) * load @ (extents.mean(axis=1) - centre[axis])
        k_along = np.where(along, k, 0.0)
        rigid = load.sum() * k_along / k_along.sum()
        flexible = _simple_span_reactions(positions, k_along, extents, load)
        for assumption, direct in enumerate((rigid, flexible)):
            twist = applied - direct @ arms
            if J > 0:
                forces[:, assumption, axis] = direct + twist * k * arms / J
                couples[:, assumption, axis] = 0.0
            else:
                forces[:, assumption, axis] = direct
                couples[:, assumption, axis] = twist * lengths / lengths.sum()
    return Reactions(forces, couples)


def _turning(axis: int) -> float:
    """The anticlockwise moment of a unit force along `axis`, one unit away along the other."""
    return 1.0 if axis == 1 else -1.0


def _tie_stiffness(layout: Layout, diaphragm: Diaphragm) -> Floats:
    """Each member in series with its connections, shared among that member's ties."""
    of_member = defaultdict(list)
    for index, tie in enumerate(diaphragm.ties):
        of_member[layout.contacts[tie.contact].member].append(index)
    lengths = np.array([tie.length for tie in diaphragm.ties])
    contacts = np.array([tie.contact for tie in diaphragm.ties])

    k = np.zeros(len(lengths))
    for member, own in of_member.items():
        flexibility = 1 / member_stiffness(layout, layout.members[member], diaphragm.level)
        springs = [layout.contacts[contact].springs for contact in contacts[own]]
        if None in springs:
            # A spring beside a rigid connection does not stretch, and so carries nothing.
            shares = lengths[own] * [spring is None for spring in springs]
        else:
            whole = [lengths[contacts == contact].sum() for contact in contacts[own]]
            shares = lengths[own] / whole * [spring[1] for spring in springs if spring]
            flexibility += 1 / shares.sum()
        k[own] = shares / shares.sum() / flexibility
    return k


def _simple_span_reactions(positions: Floats, k: Floats, extents: Floats, loads: Floats) -> Floats:
    """Simple spans from line to line, each end span with its overhang; by stiffness in a line."""
    lines = np.unique(positions[k > 0])
    on_lines = np.zeros(len(lines))
    if len(lines) == 1:
        on_lines[0] = loads.sum()
    edges = np.concatenate([[-np.inf], lines[1:-1], [np.inf]])
    for span in range(len(lines) - 1):
        within = np.clip(extents, edges[span], edges[span + 1])
        load = loads * (within[:, 1] - within[:, 0]) / (extents[:, 1] - extents[:, 0])
        far = load @ (within.mean(axis=1) - lines[span]) / (lines[span + 1] - lines[span])
        on_lines[span : span + 2] += load.sum() - far, far

    reactions = np.zeros(len(k))
    for line, total in zip(lines, on_lines, strict=True):
        shares = np.where(positions == line, k, 0.0)
        reactions += total * shares / shares.sum()
    return reactions
