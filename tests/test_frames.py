"""Walls, frames, columns, beams and their connections, in whole buildings against closed forms."""

import numpy as np
import pytest
from plans import (
    EC,
    GC,
    end_walls,
    floor,
    forces,
    level,
    one,
    plan,
    run,
    shear,
    span_deflection,
    stories,
    wall,
    wall_flexibility,
)
from pytest import approx

STIFF_FLOOR = {"E": 1e7, "G": 1e7}


def story_drifts(results, direction="y"):
    """Inches under Fx, from θLFRS = 1.5·Cd·δe/h."""
    spans = results.tables["drift"].where(direction=direction)
    return np.array(spans["theta_lfrs"]) * spans["story_height"] / (1.5 * 4.5)


def lateral_forces(results, direction="y"):
    return np.array(results.tables["design_forces"].where(direction=direction)["Fx"])


def short_walls(**more):
    ends = [wall(name, (x, 18), (x, 30), **more) for name, x in (("West", 0), ("East", 120))]
    return [*ends, end_walls()[2]]


def on_two_walls(levels, **more):
    """Eight elements along a wall bring out its parabolic shear."""
    walls = [wall(f"W{x}", (x, 0), (x, 12), **more) for x in (0, 24)]
    return run(
        plan(
            levels=levels,
            floors=[floor(x=(0, 24), y=(0, 12))],
            walls=[*walls, wall("Spine", (9, 6), (15, 6))],
            analysis={"mesh_size": 1.5},
        )
    )


def test_walls_drift_as_timoshenko_cantilevers_under_Fx():
    results = on_two_walls(stories(4))
    moved = wall_flexibility([12, 24, 36, 48], 12) @ lateral_forces(results) / 2
    assert story_drifts(results) == approx(np.diff(moved, prepend=0), rel=0.01)


def test_a_wall_takes_its_own_concrete_and_cracking():
    cracking = {"flexure": 0.7, "shear": 0.2, "out_of_plane": 1e-9}
    results = on_two_walls([level(elevation=36)], fc=7.2, cracking=cracking)
    exact = wall_flexibility([36], 12, flexure=0.7, shear=0.2) / 1.2 @ lateral_forces(results) / 2
    assert story_drifts(results) == approx(exact, rel=0.01)


def test_walls_bent_the_weak_way_share_the_load_as_cantilevers():
    walls = end_walls(thickness=24, cracking={"out_of_plane": 0.25})
    results = run(
        plan(levels=[level(elevation=36)], floors=[floor(moduli=STIFF_FLOOR)], walls=walls)
    )
    weak = 1 / wall_flexibility([36], 2, thickness=576, flexure=0.25, shear=0.25).item()
    spine = 1 / wall_flexibility([36], 12).item()
    N = [one(results, "interface_forces", name=name, case="x")["N"] for name in ("West", "East")]
    share = 200 * weak / (2 * weak + spine)
    assert approx([share, -share], rel=0.02) == N


def test_walls_joined_into_a_box_bend_as_one_tube():
    def drift(**core):
        corners = [(54, 18), (66, 18), (66, 30), (54, 30), (54, 18)]
        walls = [wall(f"W{i}", *corners[i : i + 2], **core) for i in range(4)]
        results = run(plan(levels=[level(elevation=144)], walls=walls))
        assert shear(results, "W1") + shear(results, "W3") == approx(600)
        return story_drifts(results).mean() / lateral_forces(results).item()

    tube = 1728**3 / (3 * 0.35 * EC * 2 / 3 * 12 * 144**3) + 1728 / (0.4 * GC * 2 * 12 * 144)
    assert drift(core="stair") == approx(tube, rel=0.02)
    assert drift() == approx(wall_flexibility([144], 12).item() / 2, rel=0.02)


def frame(name, start, end, bays=1, **more):
    sections = {"column": {"width": 20, "depth": 30}, "beam": {"width": 16, "depth": 36}}
    return {"name": name, "from": start, "to": end, "bays": bays} | sections | more


def portal_flexibility(h, L):
    """Half a portal: a fixed column, and half a beam that rests on a roller, by least work."""
    EIc, GAc, EAc = 0.7 * EC * 20 * 30**3 / 12, GC * 600 / 1.2, EC * 600
    EIb, GAb = 0.35 * EC * 16 * 36**3 / 12, GC * 576 / 1.2
    a = L / 2
    sway, coupling = h**3 / (3 * EIc) + h / GAc, a * h**2 / (2 * EIc)
    lift = a**3 / (3 * EIb) + a / GAb + a**2 * h / EIc + h / EAc
    return (sway - coupling**2 / lift) / 2


@pytest.mark.parametrize("bay", [12, 24, 48])
def test_a_portal_sways_as_its_closed_form(bay):
    frames = [frame(f"F{x}", (x, 24 - bay / 2), (x, 24 + bay / 2)) for x in (0, 120)]
    results = run(plan(floors=[floor(moduli=STIFF_FLOOR)], walls=end_walls()[2:], frames=frames))
    exact = portal_flexibility(144, 12 * bay) * lateral_forces(results) / 2
    assert story_drifts(results) == approx(exact, rel=1e-3)
    assert [shear(results, name) for name in ("F0", "F120")] == approx([300, 300], rel=1e-4)


def test_a_frame_along_x_shares_load_with_a_wall_by_stiffness():
    frames = [frame(f"F{y}", (48, y), (72, y)) for y in (0, 48)]
    results = run(
        plan(levels=[level(elevation=36)], floors=[floor(moduli=STIFF_FLOOR)], frames=frames)
    )
    portal, spine = 1 / portal_flexibility(432, 288), 1 / wall_flexibility([36], 12).item()
    assert shear(results, "F0", "x") == approx(200 * portal / (2 * portal + spine), rel=0.02)
    assert one(results, "anchors", name="F0")["kind"] == "frame"


def columns(**more):
    return [{"name": "C", "x": [24, 96], "y": [0, 48], "size": [24, 60]} | more]


def test_a_gravity_column_of_one_story_takes_no_load():
    results = run(plan(columns=columns()))
    assert forces(results, case="y") == approx(forces(run(plan()), case="y"), abs=1e-4)
    assert one(results, "joint_forces", joint=2, case="y", side="low")["design_side"] == "worse"


def test_a_gravity_column_props_the_floors_as_a_continuous_pinned_beam():
    results = run(
        plan(
            levels=stories(2),
            floors=[floor(moduli=STIFF_FLOOR)],
            walls=short_walls(),
            columns=columns(),
        )
    )
    # Four columns resist only the middle floor's offset from the line of base and roof.
    EI, GA = 0.7 * EC * 24 * 60**3 / 12, GC * 24 * 60 / 1.2
    offset = np.array([1, -0.5])
    props = 4 * np.outer(offset, offset) / (288**3 / (48 * EI) + 288 / (4 * GA))
    walls = 2 * np.linalg.inv(wall_flexibility([12, 24], 12))
    taken = props @ np.linalg.solve(walls + props, [600, 600])
    found = [600 - 2 * shear(results, "West", level=name) for name in ("L1", "L2")]
    assert found == approx(taken, rel=0.1)


def with_spandrels(**analysis):
    beam = {"name": "S", "from": [0, 0], "to": [240, 0], "width": 8, "depth": 20}
    return run(
        plan(
            floors=[floor(x=(0, 240), moduli={"E": 1000, "G": 1000})],
            walls=end_walls(240),
            beams=[beam | {"repeat": {"count": 2, "step": [0, 48]}}],
            analysis=analysis,
        )
    )


def test_spandrels_take_their_share_of_a_plane_section_and_the_cut_adds_it_back():
    beams, slab = 2 * EC * 160 * 288**2, 1000 * 4 * 576**3 / 12
    share, M = beams / (beams + slab), 600 * 240 / 8
    row = one(with_spandrels(), "joint_forces", joint=10, case="y", side="high")
    assert (row["M"], row["M_beam"]) == (approx(M), approx(share * M, rel=0.01))
    row = one(with_spandrels(beam_share=False), "joint_checks", joint=10)
    assert row["M"] == approx((1 - share) * M, rel=0.02)


def test_a_beam_between_two_floors_is_counted_once():
    beam = {"name": "T", "from": [0, 12], "to": [120, 12], "width": 24, "depth": 36}
    floors = [floor("south", y=(0, 12)), floor("north", y=(12, 48))]
    results = run(plan(floors=floors, beams=[beam]))
    south, north = forces(results, case="y", joint=3, side="low")
    assert (
        abs(one(results, "joint_forces", floor="south", case="y", joint=3, side="low")["N_beam"])
        > 5
    )
    whole = south + north + (0, 0, -18 * south[0] + 6 * north[0])
    assert whole == approx([0, 120, 7560], abs=1e-3)


def springs(opening, sliding):
    return [{"type": "springs", "opening": opening, "sliding": sliding}]


def test_springs_act_in_series_with_their_wall_and_report_their_movement():
    middle = wall("Middle", (60, 18), (60, 30), connections=springs(1e-3, 300))
    results = run(
        plan(
            levels=[level(elevation=36)],
            floors=[floor(moduli=STIFF_FLOOR)],
            walls=[*short_walls(), middle],
        )
    )
    flexibility = wall_flexibility([36], 12).item()
    series = 1 / (flexibility + 1 / 300)
    V = 600 * series / (series + 2 / flexibility)
    assert shear(results, "Middle") == approx(V, rel=0.005)
    assert one(results, "anchors", name="Middle")["spring_sliding"] == approx(V / 300, rel=0.005)


def test_a_spring_s_opening_stiffness_acts_normal_to_its_wall():
    stiff = {"thickness": 120, "cracking": {"out_of_plane": 1}}
    walls = end_walls()
    walls[0] |= stiff | {"connections": springs(30, 1e5)}
    walls[2] |= stiff | {"connections": springs(1e-3, 10)}
    results = run(plan(floors=[floor(moduli=STIFF_FLOOR)], walls=walls))
    assert one(results, "interface_forces", name="West", case="x")["N"] == approx(150, rel=0.002)
    assert one(results, "anchors", name="West")["spring_opening"] >= 150 / 30 * 0.998


def test_a_released_wall_takes_nothing():
    released = wall(
        "Middle", (72, 0), (72, 48), connections=[{"levels": ["L1"], "type": "released"}]
    )
    results = run(plan(levels=stories(2), walls=[*end_walls(), released]))
    assert results.tables["anchors"].where(name="Middle")["level"] == ("L2",)
    assert forces(results, level="L1", case="y", joint=5)[:, 2] == approx([9000, 9000])
    assert results.tables["drift"].where(direction="y")["span"] == (120, 72, 48)


def test_the_side_away_from_a_wall_that_ends_at_a_joint_is_taken():
    results = run(plan())
    rules = results.tables["joint_forces"].where(case="x", side="low")["design_side"]
    assert rules == ("mean",) * 3 + ("low", "high") + ("mean",) * 4


def test_the_side_away_from_a_floor_that_begins_at_a_joint_is_taken():
    results = run(plan(floors=[floor(), floor("wing", (84, 108), (48, 72))]))
    rules = results.tables["joint_forces"].where(floor="bay", case="x", side="low")["design_side"]
    assert rules[5:] == ("mean", "low", "mean", "high")
    assert forces(results, floor="bay", case="y", joint=7, side="low")[0, 1] == approx(
        600 * (5760 * 60 + 576 * 24) / 6336 / 120 - 600 * 84 * 48 / 6336
    )


def test_a_wall_that_bridges_a_joint_is_warned_of_with_what_it_carries():
    walls = [*end_walls(), wall("North", (48, 48), (72, 48))]
    results = run(plan({"option": "BDO"}, walls=walls))
    row = one(results, "wall_bridging", case="y")
    cut = forces(results, case="y", joint=5).mean(axis=0)
    assert (row["wall"], row["joint"]) == ("North", 5)
    assert row["N"] > 0 and cut[2] < 9000
    assert any("bridge" in warning and "advises against" in warning for warning in results.warnings)


def test_deflection_is_measured_from_the_line_through_unequal_supports():
    walls = end_walls(240)
    walls[1] = wall("East", (240, 18), (240, 30))
    moduli = {"E": 300, "G": 2000}
    results = run(
        plan(levels=[level(elevation=48)], floors=[floor(x=(0, 240), moduli=moduli)], walls=walls)
    )
    row = one(results, "drift", direction="y")
    soft, stiff = (wall_flexibility([48], length).item() for length in (12, 48))
    Fx = lateral_forces(results).item()
    assert row["deflection"] == approx(span_deflection(600, 240, 48, **moduli), rel=0.01)
    assert story_drifts(results) == approx(soft * Fx / 2, rel=0.01)
    ratio = span_deflection(Fx, 240, 48, **moduli) / ((soft + stiff) * Fx / 4)
    assert (row["flexibility_ratio"], row["flexible"]) == (approx(ratio, rel=0.02), ratio > 2)
    C_delta, Cr = 1 + 0.06 * 5 / 4, 1.11 - 0.13 * 4
    assert row["theta_dia"] == approx(C_delta * row["deflection"] * Cr / 576)
