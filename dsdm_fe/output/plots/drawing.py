"""A panel that is a plan, to scale, on which labels keep clear of each other."""

from dataclasses import replace

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.geometry.layout import Box, Layout
from dsdm_fe.building.units import PLAN
from dsdm_fe.output.plots.chart import FONT, Label, Panel, panel_width, text_width

_LEAST_HEIGHT = 60


class Drawing:
    """Every level of a building gets the same limits, so that plans compare."""

    def __init__(
        self, layout: Layout, title: str, columns: int, tallest: float, rim: float
    ) -> None:
        units = layout.building.units
        self.unit = PLAN.size(units)
        corners = [outline(slab.box) for slab in layout.slabs]
        corners += [run(one.axis, one.position, one.extent) for one in layout.members]
        points = np.concatenate(corners) / self.unit
        low, size = points.min(axis=0), np.ptp(points, axis=0)
        width = panel_width(columns)
        self.scale = float(min((width - 2 * rim) / size[0], (tallest - 2 * rim) / size[1]))
        """Pixels for each unit of length."""
        self.height = max(size[1] * self.scale + 2 * rim, _LEAST_HEIGHT)
        self.centre = low + size / 2
        reach = np.array([width, self.height]) / self.scale / 2
        (x0, y0), (x1, y1) = self._bounds = self.centre - reach, self.centre + reach
        x_label, y_label = (f"{axis} [{PLAN.label(units)}]" for axis in "xy")
        self.panel = Panel(title, x_label, y_label=y_label, limits=((x0, x1), (y0, y1)))
        self._taken: list[tuple[float, float, float, float]] = []

    def reserve(self, ends: Floats) -> None:
        """Keep labels off a thick line."""
        (x, y), (w, h) = ends.mean(axis=0), np.ptp(ends, axis=0) / 2 + 2 / self.scale
        self._taken.append((x, y, w, h))

    def place(self, label: Label, *elsewhere: Floats) -> bool:
        """Put a label at its own point or the first other that is free. False if none is."""
        half = np.array([text_width(label.text) + 2, FONT + 1]) / self.scale / 2
        half = half[::-1] if label.upright else half
        for point in (np.array([label.x, label.y]), *elsewhere):
            x, y = np.clip(point, self._bounds[0] + half, self._bounds[1] - half).tolist()
            w, h = half.tolist()
            if all(abs(x - a) >= w + c or abs(y - b) >= h + d for a, b, c, d in self._taken):
                self._taken.append((x, y, w, h))
                self.panel.labels.append(replace(label, x=x, y=y))
                return True
        return False


def outline(box: Box) -> Floats:
    (x0, x1), (y0, y1) = box
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)], dtype=float)


def run(axis: int, position: float, extent: tuple[float, float]) -> Floats:
    """The two ends of a line that runs along `axis`."""
    ends = np.array([(extent[0], position), (extent[1], position)], dtype=float)
    return ends[:, ::-1] if axis else ends
