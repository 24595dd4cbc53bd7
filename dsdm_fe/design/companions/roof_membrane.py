"""One span of a flexible roof as a membrane, under the alternate procedure's line load."""

import math
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.geometry.layout import HIGH, MERGE_DISTANCE, Layout
from dsdm_fe.building.schema.roof import Direction, RoofBuilding
from dsdm_fe.engines import open_engine
from dsdm_fe.engines.protocol import Engine
from dsdm_fe.fe.mesh import Mesh, Moduli
from dsdm_fe.fe.roof_mesher import span_layout, span_mesh
from dsdm_fe.fe.seam_cuts import floor_picks
from dsdm_fe.fe.sections import node_sets, section_matrix
from dsdm_fe.hand.roof.deflection import SpanDeflection
from dsdm_fe.hand.roof.procedures import SpanDesign

ELEMENTS = 5000
# E·t along the span and along the load, over Ga.
SHEETS = {"shear-panel": (0.001, 1000.0), "isotropic": (2.0, 2.0)}


@dataclass(frozen=True)
class Membrane:
    """Arrays run over the stations, from a support to midspan."""

    stations: Floats
    V: Floats
    M: Floats
    """Of the sheet and the chord bars together."""
    chord_force: Floats
    deflection: Floats
    """The mean over the depth."""
    period: float
    mass_share: float
    mesh_size: float


def analyse_span(
    building: RoofBuilding, own: Direction, design: SpanDesign, hand: SpanDeflection
) -> Membrane:
    """Raises InputError if the mesh is too fine, and EngineError if the engine fails."""
    settings, w, L, B = building.analysis, design.shear.w, design.shear.L, design.shear.B
    size = settings.mesh_size or min(math.sqrt(L * B / ELEMENTS), L / 20)
    stations = _stations(design)
    layout = span_layout(L, B, design.span.w_p * L, stations)
    flexibility = 1 / (building.chords.E * hand.chord_area)
    if own.splices:
        flexibility += own.splices.slip / (design.chord_force * own.splices.spacing)
    mesh = span_mesh(layout, size, 1 / flexibility, chords_held=settings.chords_held)

    sheet = settings.sheet
    stretching = SHEETS[sheet] if isinstance(sheet, str) else (sheet, sheet)
    from_support = L / 2 - np.abs(mesh.membrane_centres[:, 0] - L / 2)
    zone = np.searchsorted([strip.start for strip in design.strips], from_support) - 1
    loads = w * L * mesh.membranes.mass.ravel() / mesh.membranes.mass.sum()
    with closing(open_engine(settings.engine, mesh)) as engine:
        engine.set_moduli(Moduli(zone, np.outer(hand.Ga, (*stretching, 1.0))))
        response = engine.solve(_along_y(mesh.lumping @ loads))
        moved, net = response.displacements[:, 1, 0], response.forces[:, :, 0].copy()
        period, mass_share = _first_mode(engine, mesh.node_mass, moved)
    net[: len(loads), 1] -= loads

    V, M, chord_force = _cuts(layout, mesh, net)
    deflection = [np.average(moved[at], weights=mesh.node_mass[at]) for at in mesh.seam_nodes]
    return Membrane(
        np.array(stations), V, M, chord_force, np.array(deflection), period, mass_share, size
    )


def _stations(design: SpanDesign) -> list[float]:
    """The zones' edges, midspan, the end zone's edge and the tenth points, each once."""
    L, found = design.shear.L, [strip.start for strip in design.strips]
    for x in (L / 2, design.shear.end_zone, *(L * tenth / 10 for tenth in range(1, 5))):
        if all(abs(x - other) > MERGE_DISTANCE for other in found):
            found.append(x)
    return sorted(found)


def _along_y(forces: Floats) -> Floats:
    return np.column_stack([np.zeros(len(forces)), forces])[:, :, None]


def _first_mode(engine: Engine, mass: Floats, shape: Floats) -> tuple[float, float]:
    """The period and the mass share, by Stodola's iteration from the static shape.

    The engine's own modes would also move the mass along the span, where a shear panel is slack.
    """
    squared = 0.0
    for _ in range(50):
        inertia, previous = mass * shape / np.abs(shape).max(), squared
        shape = engine.solve(_along_y(inertia)).displacements[:, 1, 0]
        squared = float(inertia @ shape / (mass @ shape**2))
        if abs(squared - previous) < 1e-7 * squared:
            break
    share = (mass @ shape) ** 2 / (mass @ shape**2) / mass.sum()
    return 2 * math.pi / math.sqrt(squared), float(share)


def _cuts(layout: Layout, mesh: Mesh, net: Floats) -> tuple[Floats, Floats, Floats]:
    """V, M and the chord bar's force at each station, on the face towards midspan."""
    seams, B = layout.beam_joints, layout.slabs[0].box[1][1]
    picks = floor_picks(layout, mesh, seams, node_sets(mesh.seam_nodes, len(mesh.nodes)))
    faces = 2 * len(seams)
    matrix = section_matrix(mesh, picks, np.zeros(faces, dtype=np.intp), np.full(faces, B / 2))
    _, V, M_sheet = (matrix @ net.ravel()).reshape(-1, 2, 3)[:, HIGH].T

    # Load towards +y puts the second chord in tension, and the first in equal compression.
    bars = len(mesh.beams.cells) // 2
    _, first, last = mesh.slot_starts
    tension = net[first:last, 0].reshape(-1, 2)[bars:, 1]
    ends = mesh.nodes[mesh.beams.cells[bars:], 0]
    stations = [seam.position for seam in seams]
    M = M_sheet + B * tension[np.searchsorted(ends[:, 0], stations)]
    return V, M, np.interp(stations, [0.0, *ends.mean(axis=1)], [0.0, *tension])
