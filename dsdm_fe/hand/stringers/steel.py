"""The steel of the panels and the stringers."""

from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Bools, Floats
from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.building.schema.stringers import StringerPanel
from dsdm_fe.hand.stringers.grid import Grid
from dsdm_fe.provisions import panel_shear


@dataclass(frozen=True)
class PanelSteel:
    q_design: Floats
    thickness: Floats
    q_concrete: Floats
    q_limit: Floats
    rho: Floats
    """Each way, and no less than the least ratio."""
    spacing: Floats

    @property
    def passes(self) -> Bools:
        return self.q_design <= self.q_limit


def floor_thickness(layout: Layout, grid: Grid) -> Floats:
    return np.array([slab.floor.thickness for slab in layout.slabs])[grid.slab]


def panel_steel(layout: Layout, grid: Grid, settings: StringerPanel, q: Floats) -> PanelSteel:
    """For design flows `q`, which already carry any overstrength."""
    phi, fc = layout.building.checks.phi_shear, layout.building.concrete.fc
    t = np.full(len(q), settings.thickness) if settings.thickness else floor_thickness(layout, grid)
    q_concrete = panel_shear.concrete_flow(phi, t, fc) * settings.concrete_shear
    needed = panel_shear.steel_ratio(q, q_concrete, phi, t, settings.fy)
    rho = np.maximum(needed, settings.min_ratio)
    spacing = settings.bar.area / np.maximum(rho * t, settings.bar.area / settings.max_spacing)
    return PanelSteel(q, t, q_concrete, panel_shear.greatest_flow(phi, t, fc), rho, spacing)


def collectors(layout: Layout, grid: Grid, direction: int) -> Bools:
    """The stringers along the load that are in line with one of the floor's walls or frames."""
    lines = [
        member.position
        for contact in layout.contacts
        if (member := layout.members[contact.member]).axis == direction
        and np.isin(contact.slabs, grid.slab).any()
    ]
    offsets = grid.points[grid.stringers[:, 0], 1 - direction, None] - np.array(lines)
    return np.asarray((grid.axis == direction) & (np.abs(offsets) < 1e-6).any(axis=1))
