"""The 3D garage against its hand aid, and its static forces against its spectrum ones."""

from runs import EXAMPLES, figures, peak, tables

FIXED = {"floors.*.moduli": {"E": 1000, "G": 250}, "columns": None, "beams": None}
LOADED_LENGTH = 3 * 300 - 204 / 2  # ft of bay at the roof
LITE_WALLS = ("South lite", "North lite")


def _peaks(table, suffix=""):
    return figures(peak(table, name + suffix) for name in "NVM")


def model_and_aid():
    yield "example", "floor", "load", "model N, V, M", "aid N, V, M", "aid the less safe"
    for example in EXAMPLES:
        comparison = tables(example)["hand_comparison"]
        places = [("Roof", "floor")]
        if "garage" in EXAMPLES[example]:
            places = [("Roof", "south"), ("Roof", "ramp"), ("L2", "south")]
        for level, floor in places:
            for axis in "yx":
                rows = comparison.where(level=level, floor=floor, case=axis)
                flagged = f"{sum(rows['hand_less_safe'])} of {len(rows)} joints"
                yield (
                    example,
                    f"{level} {floor}",
                    axis,
                    _peaks(rows),
                    _peaks(rows, "_hand"),
                    flagged,
                )


def load_paths():
    found = tables("1A")
    yield "Example 1A, roof", "model", "aid"
    Fpx = {
        axis: found["design_forces"].where(level="Roof", direction=axis)["Fpx"][0] for axis in "xy"
    }
    interfaces = found["interface_forces"].where(level="Roof")

    def total(case, force, prefixes, floor=None):
        return sum(
            row[force]
            for row in interfaces.where(case=case)
            if row["name"].startswith(prefixes) and floor in (None, row["floor"])
        )

    on_flat = abs(total("y", "N", "South lite", "south")) / (Fpx["y"] / LOADED_LENGTH * 204)
    yield "y: lite walls' share of the flat's load beside them", f"{on_flat:.0%}", "15%"
    for wall in ("West", "East"):
        yield f"y: {wall} walls' share of Fpx", f"{total('y', 'V', wall) / Fpx['y']:.0%}", "50%"
    on_walls = (
        total("x", "V", "South lite", "south") + total("x", "V", "North lite", "north")
    ) / Fpx["x"]
    by_aid = 2 * (300 - 1.25 * 48) / LOADED_LENGTH  # ql·L' of both flats, over F
    yield "x: share of Fpx from the flats into the lite walls", f"{on_walls:.0%}", f"{by_aid:.0%}"
    head = found["hand_comparison"].where(level="Roof", floor="ramp", joint=0, case="x")
    shares = (f"{abs(head[name][0]) / Fpx['x']:.0%}" for name in ("N", "N_hand"))
    yield "x: force in the ramp's head, over Fpx", *shares


def restraint():
    yield "ramp springs", "top flat, y: N, V, M", "top flat, x: N, V, M", "top ramp, x: N"
    for stiffness in (10, 100, 1000, None):
        connection = {"floors": ["ramp"], "type": "rigid"}
        if stiffness:
            connection |= {"type": "springs", "opening": stiffness, "sliding": stiffness}
        changes = FIXED | {f"walls.{wall}.connections": [connection] for wall in LITE_WALLS}
        roof = tables("1A", changes)["hand_comparison"].where(level="Roof")
        flat = (_peaks(roof.where(floor="south", case=axis)) for axis in "yx")
        ramp = peak(roof.where(floor="ramp", case="x"), "N")
        yield f"{stiffness} kip/in" if stiffness else "rigid", *flat, f"{ramp:.0f}"


def lite_wall_stiffness():
    yield "lite walls' cracking factors", "top ramp, x: N", "L2 flat, x: N, V, M"
    for label, factors in (("0.35, 0.4", {}), ("1, 1", {"flexure": 1, "shear": 1})):
        changes = FIXED | {f"walls.{wall}.cracking": factors for wall in LITE_WALLS}
        rows = tables("1A", changes)["hand_comparison"].where(case="x")
        ramp = peak(rows.where(level="Roof", floor="ramp"), "N")
        yield label, f"{ramp:.0f}", _peaks(rows.where(level="L2", floor="south"))


def _spectrum():
    return tables("1A", {"analysis.method": "spectrum"})


def periods():
    modes = _spectrum()["modes"]
    yield "mode", "period (s)", "mass along x", "mass along y"
    for row in modes:
        if row["mode"] <= 3 or max(row["mass_x"], row["mass_y"]) > 0.02:
            yield (
                row["mode"],
                f"{row['period']:.3f}",
                f"{row['mass_x']:.1%}",
                f"{row['mass_y']:.1%}",
            )
    totals = (f"{modes[name][-1]:.1%}" for name in ("cumulative_x", "cumulative_y"))
    yield f"all {len(modes)}", f"down to {modes['period'][-1]:.3f}", *totals


def static_and_spectrum():
    yield "x (ft)", "static, y", "spectrum, y", "static, x", "spectrum, x", "together / separate"
    static, spectrum = tables("1A"), _spectrum()
    for row in spectrum["joint_checks"].where(level="Roof", floor="south"):
        if row["joint"] % 2 == 0:
            place = {"level": "Roof", "floor": "south", "joint": row["joint"]}
            forces = (
                _peaks(method["hand_comparison"].where(**place, case=axis))
                for axis in "yx"
                for method in (static, spectrum)
            )
            ratios = f"{row['ratio_together']:.2f} / {row['ratio_peaks']:.2f}"
            yield f"{row['position']:.0f}", *forces, ratios
