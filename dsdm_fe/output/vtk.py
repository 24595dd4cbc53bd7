"""The mesh and its results as a VTK unstructured grid, in the model's units."""

from pathlib import Path
from typing import Any

import numpy as np

from dsdm_fe.building.fields import AXES
from dsdm_fe.building.units import DETAIL, LINE_FORCE, PLAN, STRESS, UnitSystem
from dsdm_fe.design.results import Workings
from dsdm_fe.fe.mesh import Mesh

# The values of the field `kind`.
FLOOR, WALL, BEAM, JOINT = range(4)
MOST_MODES = 12


def write_vtu(workings: Workings, path: Path) -> None:
    grid_of(workings).write(path, file_format="vtu")


def grid_of(workings: Workings) -> Any:
    """A meshio mesh: floor and wall quads, then lines for beams and for the precast joints.

    A field is NaN on the cells that it does not apply to.
    """
    import meshio

    layout, mesh, design = workings.layout, workings.mesh, workings.design
    units, analysis = layout.building.units, design.analysis
    joint_edges, segment = _joint_edges(workings)
    counts = [
        len(mesh.membranes.cells),
        len(mesh.shells.cells),
        len(mesh.beams.cells),
        len(segment),
    ]
    kind = np.repeat([FLOOR, WALL, BEAM, JOINT], counts)

    def on(which: int, values: Any) -> Any:
        field = np.full(len(kind), np.nan, dtype=np.float32)
        field[kind == which] = values
        return field

    slab_levels = np.array([slab.level + 1 for slab in layout.slabs])
    owners = np.array([one.slab for one in layout.segments], dtype=np.intp)[segment]
    level = np.zeros(len(kind), dtype=np.int32)
    level[kind == FLOOR], level[kind == JOINT] = (
        slab_levels[mesh.membranes.slab],
        slab_levels[owners],
    )
    moduli = analysis.moduli.values[analysis.moduli.zone] / STRESS.size(units)
    cell_data = {
        "kind": kind.astype(np.int32),
        "level": level,
        "E_eff": on(FLOOR, moduli[:, 0]),
        "G_eff": on(FLOOR, moduli[:, 2]),
        "ratio": on(JOINT, design.checks.worst[segment]),
    }
    for column, name in enumerate(design.demand.case_names):
        cell_data[f"ratio_{column + 1 if '@' in name else name}"] = on(
            JOINT, design.checks.ratios[segment, column]
        )
    flows = analysis.all_levels.membrane_forces / LINE_FORCE.size(units)
    for direction, axis in enumerate(AXES):
        for component, name in enumerate(("Nxx", "Nyy", "Nxy")):
            cell_data[f"{name}_{axis}"] = on(FLOOR, flows[:, component, direction])

    quads = counts[0] + counts[1]
    blocks = [
        ("quad", np.concatenate([mesh.membranes.cells, mesh.shells.cells]), slice(quads)),
        ("line", np.concatenate([mesh.beams.cells, joint_edges]), slice(quads, None)),
    ]
    blocks = [block for block in blocks if len(block[1])]
    return meshio.Mesh(
        mesh.nodes / PLAN.size(units),
        [(name, cells.astype(np.int32)) for name, cells, _ in blocks],
        point_data=_point_data(workings, mesh, units),
        cell_data={
            name: [values[part] for *_, part in blocks] for name, values in cell_data.items()
        },
    )


def _point_data(workings: Workings, mesh: Mesh, units: UnitSystem) -> dict[str, Any]:
    analysis = workings.design.analysis
    moved = analysis.all_levels.displacements / DETAIL.size(units)
    fields = {f"displacement_{axis}": moved[:, :, k] for k, axis in enumerate(AXES)}
    if analysis.modes:
        for number, shape in enumerate(np.moveaxis(analysis.modes.shapes, 2, 0)[:MOST_MODES], 1):
            scaled = shape / np.abs(shape).max()
            fields[f"mode_{number}"] = np.column_stack([scaled, np.zeros(len(mesh.nodes))])
    return {name: values.astype(np.float32) for name, values in fields.items()}


def _joint_edges(workings: Workings) -> tuple[Any, Any]:
    """The (edges, 2) nodes along the precast joints, and each edge's segment."""
    edges, owners = [np.zeros((0, 2), dtype=np.intp)], [np.zeros(0, dtype=np.intp)]
    for index, segment in enumerate(workings.layout.segments):
        nodes = workings.mesh.seam_nodes[index]
        nodes = nodes[np.argsort(workings.mesh.nodes[nodes, 1 - segment.normal])]
        edges.append(np.column_stack([nodes[:-1], nodes[1:]]))
        owners.append(np.full(len(nodes) - 1, index))
    return np.concatenate(edges), np.concatenate(owners)
