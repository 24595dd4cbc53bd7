"""From a Layout to its Mesh. Nothing after this knows that the mesh lies on a grid."""

import numpy as np

from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.building.geometry.mesh_size import element_size
from dsdm_fe.building.schema.members import Frame
from dsdm_fe.fe.floor_mesher import mesh_floors
from dsdm_fe.fe.frame_mesher import mesh_floor_beam, mesh_frame, mesh_post
from dsdm_fe.fe.mesh import Mesh
from dsdm_fe.fe.mesh_builder import MeshBuilder
from dsdm_fe.fe.wall_mesher import mesh_walls


def build_mesh(layout: Layout, size: float | None = None, refine: int = 1) -> Mesh:
    """`refine` divides every element's sides, even those that are already shorter than `size`.

    Raises InputError if the mesh would pass the limit on freedoms.
    """
    size = size or element_size(layout.building)
    floors = mesh_floors(layout, size, refine)
    builder = MeshBuilder(layout, floors, size)
    mesh_walls(builder, refine)
    for index, member in enumerate(layout.members):
        if isinstance(member.entry, Frame):
            mesh_frame(builder, index)
    for contact in layout.beam_contacts:
        mesh_floor_beam(builder, contact)
    post_nodes = tuple(mesh_post(builder, post) for post in layout.posts)
    nodes = builder.nodes.arrays()
    shells, beams, springs = builder.elements()
    no_uprights = np.zeros((0, 0), dtype=np.intp)
    return Mesh(
        nodes=nodes["xyz"],
        held=nodes["held"],
        ties=builder.ties.arrays()["pairs"],
        membranes=floors.membranes,
        shells=shells,
        beams=beams,
        springs=springs,
        seam_nodes=tuple(floors.seam_nodes(s) for s in (*layout.segments, *layout.beam_joints)),
        contact_pairs=tuple(builder.contact_pairs[i] for i in range(len(layout.contacts))),
        post_nodes=post_nodes,
        uprights=tuple(builder.uprights.get(i, no_uprights) for i in range(len(layout.members))),
        size=size / refine,
    )
