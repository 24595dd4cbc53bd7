"""Charts of the building as a whole."""

import numpy as np

from dsdm_fe.building.schema.fields import AXES
from dsdm_fe.design.presentation.diagram_data import drift_limit
from dsdm_fe.design.results import Results
from dsdm_fe.output.plots.chart import BLUE, INK, ORANGE, RED, Chart, Panel, Style

LIMIT = Style(INK, 1.0, label="limit")
BY_DIRECTION = {
    "x": Style(BLUE, marker="o", marker_size=5, label="along x"),
    "y": Style(ORANGE, 1.5, (4, 2), marker="s", marker_size=5, label="along y"),
}


def convergence_chart(results: Results) -> Chart:
    passes = results.tables["iterations"]
    series = {
        "Greatest change of a modulus [%]": 100 * np.array(passes["max_change"]),
        "Greatest ratio": np.array(passes["max_ratio"]),
        "Joints whose steel changed": np.array(passes["joints_changed"]),
    }
    panels = [Panel(title, "pass", whole_x=True) for title in series]
    for panel, values in zip(panels, series.values(), strict=True):
        panel.add(passes["iteration"], values, Style(BLUE, marker="o"))
    return Chart("The stiffness loop", panels, 3, 90)


def drift_chart(results: Results) -> Chart:
    spans = results.tables["drift"]
    limit = Panel("Every span against the limit", "θLFRS", y_label="θdia")
    limit.add(*drift_limit(max(spans["theta_lfrs"])), LIMIT)
    levels = results.tables["design_forces"].where(direction="x")
    unit = levels.column("elevation").unit
    height = Panel("The worst span of each level", "θdia over its limit")
    height.y_label = f"elevation [{unit}]"
    height.add([1, 1], [0, levels["elevation"][-1]], LIMIT)
    height.add([0], [0], Style(INK, 0))
    for axis in AXES:
        own, style = spans.where(direction=axis), BY_DIRECTION[axis]
        points = Style(style.colour, 0, marker=style.marker, marker_size=5)
        limit.add(own["theta_lfrs"], own["theta_dia"], points)
        worst = [max(own.where(level=name)["ratio"], default=np.nan) for name in levels["level"]]
        height.add(worst, levels["elevation"], style)
    failed = spans.where(status="fail")
    cross = Style(RED, 0, marker="x", marker_size=9, label="fails")
    limit.add(failed["theta_lfrs"], failed["theta_dia"], cross)
    return Chart("Drift", [limit, height], 2, 140)


def modal_mass_chart(results: Results) -> Chart:
    modes = results.tables["modes"]
    periods = Panel("Period [s]", "mode", whole_x=True)
    periods.add(modes["mode"], modes["period"], Style(INK, marker="o"))
    mass = Panel("Mass that acts, summed [%]", "mode", whole_x=True)
    for axis, style in BY_DIRECTION.items():
        mass.add(modes["mode"], 100 * np.array(modes[f"cumulative_{axis}"]), style)
    return Chart("Modes", [periods, mass], 2, 100)
