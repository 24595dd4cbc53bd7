"""One span of a flexible roof as a Layout and its Mesh: a sheet, two chord bars and end supports.

The span runs along x from 0, and the load along y.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dsdm_fe.building.geometry.layout import BeamJoint, Layout, MassPatch, Slab
from dsdm_fe.building.schema.fields import Entry
from dsdm_fe.building.schema.floors import Floor, Level
from dsdm_fe.building.schema.model import Building
from dsdm_fe.fe.mesh import Beams, Mesh
from dsdm_fe.fe.mesher import build_mesh


def _only(entry: type[Entry], **values: Any) -> Any:
    """A table with just the keys that the mesher reads, since a roof has no precast ones."""
    return entry.model_construct(**values)


def span_layout(L: float, B: float, weight: float, stations: Sequence[float]) -> Layout:
    """A sheet of unit thickness, with a cut at each station. They rise from 0 to midspan."""
    box = ((0.0, L), (0.0, B))
    lines = (*stations, *(L - x for x in reversed(stations[:-1])))
    slab = Slab(
        index=0,
        floor=_only(Floor, name="roof", thickness=1.0),
        level=0,
        box=box,
        openings=(),
        across=0,
        unit_lines=lines,
        slope_axis=0,
        elevations=(0.0, 0.0),
        end_levels=(0, 0),
    )
    return Layout(
        building=_only(Building, levels=(_only(Level, name="roof"),)),
        lines=(lines, box[1]),
        slabs=(slab,),
        patches=(MassPatch(0, 0, box, weight),),
        segments=(),
        beam_joints=tuple(BeamJoint(0, ((0,), (0,)), 0, x, box[1], "cut") for x in stations),
        members=(),
        posts=(),
        contacts=(),
        beam_contacts=(),
        spans=(),
        notes=(),
    )


def span_mesh(layout: Layout, size: float, chord_EA: float, *, chords_held: bool) -> Mesh:
    """The bars of the chord at y = 0 come first, in order along the span."""
    mesh = build_mesh(layout, size)
    (_, L), (_, B) = layout.slabs[0].box
    x, y = mesh.nodes[:, 0], mesh.nodes[:, 1]
    held = mesh.held.copy()
    held[(x == 0) | (x == L), 1] = True
    # By symmetry, midspan does not move along the span.
    held[mesh.seam_nodes[-1], 0] = True
    held[(y == 0) | (y == B), 0] |= chords_held

    edges = [nodes[np.argsort(x[nodes])] for nodes in map(np.flatnonzero, (y == 0, y == B))]
    cells = np.concatenate([np.column_stack([nodes[:-1], nodes[1:]]) for nodes in edges])
    # A bar does not bend, so its G and its shear area only keep a quotient finite.
    section = (chord_EA, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0)
    chords = Beams(
        cells=cells,
        side=np.tile([0.0, 1.0, 0.0], (len(cells), 1)),
        section=np.tile(section, (len(cells), 1)),
        member=np.full(len(cells), -1),
        in_floor=np.ones(len(cells), dtype=bool),
    )
    return replace(mesh, held=held, beams=chords)
