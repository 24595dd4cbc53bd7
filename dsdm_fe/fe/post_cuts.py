"""Chooses the elements whose forces make up each pin between a floor and a gravity column."""

from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.fe.mesh import Mesh
from dsdm_fe.fe.sections import Picks, node_sets, slots_at


@dataclass(frozen=True)
class Pin:
    """Where one gravity column meets the floors at one elevation."""

    post: int
    slab: int
    elevation: float


def find_pins(layout: Layout, mesh: Mesh) -> tuple[list[Pin], Picks]:
    """The pins, and the slots that sum to the force which the floors put on each."""
    on_posts = np.isin(mesh.ties[:, 1], mesh.beams.cells[mesh.beams.member < 0])
    post_at = {post.point: index for index, post in enumerate(layout.posts)}
    nodes = np.unique(mesh.ties[on_posts, 1])
    pins = []
    for x, y, z in mesh.nodes[nodes].tolist():
        # Where a ramp meets its landing, the pin is the landing's.
        *_, slab = min(
            (round(abs(one.elevation_at((x, y)[one.slope_axis]) - z), 6), one.is_ramp, index)
            for index in layout.posts[post_at[x, y]].slabs
            for one in [layout.slabs[index]]
        )
        pins.append(Pin(post_at[x, y], slab, z))
    return pins, slots_at(mesh, node_sets(list(nodes[:, None]), len(mesh.nodes)))
