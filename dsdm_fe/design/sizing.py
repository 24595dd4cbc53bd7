"""Chooses the steel that the model leaves open: the cheapest that passes and keeps every rule."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.building.errors import InputError
from dsdm_fe.building.layout import Layout
from dsdm_fe.design.chains import find_chains
from dsdm_fe.design.choices import Choices, first_at_least, tabulate
from dsdm_fe.design.forms import Form, segment_forms
from dsdm_fe.design.joints import joint_properties, steel_problems
from dsdm_fe.design.needs import least_ratio_option, passing_rungs, worst_ratios
from dsdm_fe.design.quantities import segment_quantities
from dsdm_fe.design.schedule import AREA_DECIMALS, Schedule
from dsdm_fe.design.sizing_advice import shortfall_advice
from dsdm_fe.design.zoning import ChainSizer
from dsdm_fe.provisions.interaction import Demand, Factors


class Sizer:
    """Sizes one layout for any number of demands. Raises InputError for its `steel_problems`."""

    def __init__(self, layout: Layout) -> None:
        if problems := steel_problems(layout):
            raise InputError(*problems)
        self.layout = layout
        self._rules = layout.building.sizing
        self._forms = segment_forms(layout)
        self._segments_of: dict[Form, list[int]] = defaultdict(list)
        for index, form in enumerate(self._forms):
            self._segments_of[form].append(index)
        choices = {form: tabulate(form, layout.building) for form in self._segments_of}
        self._choices = [choices[form] for form in self._forms]
        chains, self._notes = find_chains(layout, self._forms)
        self._chains = [ChainSizer(chain, choices, self._rules) for chain in chains]

    @property
    def has_open_steel(self) -> bool:
        return any(form.is_open for form in self._segments_of)

    def size(self, demand: Demand, factors: Factors, at_least: Schedule | None = None) -> Schedule:
        """The schedule of least cost for a demand on `layout.segments`.

        `at_least` is a floor on each open chord's area, connector count and wire area. A segment
        that no allowed steel can satisfy gets the steel with the least ratio, and the others are
        sized as if it carried nothing. Raises ValueError if a force is not finite.
        """
        self._refuse_unfit(demand)
        rungs: dict[int, Ints] = {}
        beyond_help: dict[int, int] = {}
        for form, segments in self._segments_of.items():
            choices = self._choices[segments[0]]
            if not form.is_open:
                rungs.update(dict.fromkeys(segments, choices.bottoms))
                continue
            lowest = _lowest_rungs(choices, segments, at_least)
            passing = passing_rungs(choices, demand.take(segments), factors, self._rules.target)
            needed = np.maximum(passing, lowest)
            for row in np.flatnonzero(needed.min(axis=1) == choices.none).tolist():
                ratios = worst_ratios(choices, demand.covariance[segments[row]], factors)
                beyond_help[segments[row]] = least_ratio_option(choices, ratios, lowest[row])
                needed[row] = choices.bottoms
            rungs.update(zip(segments, needed, strict=True))

        options: dict[int, int] = {}
        for chain in self._chains:
            options.update(chain.size(rungs) or self._each_alone(chain, rungs))
        options.update(beyond_help)
        # A segment outside every chain has its stated steel as its one option.
        return Schedule.of(c.steel(options.get(i, 0)) for i, c in enumerate(self._choices))

    def stiffened(
        self,
        schedule: Schedule,
        segment_indices: Iterable[int],
        flexure_factor: float,
        shear_factor: float,
    ) -> Schedule:
        """More chord for flexure and more connectors for shear, where they are open.

        A factor above 1 adds at least one step, up to the allowed limit; any other adds nothing.
        An open mesh takes the factor where the chord or the connectors cannot grow.
        """
        steels = [schedule.segment(index) for index in range(len(schedule))]
        for index in set(segment_indices):
            choices = self._choices[index]
            size, bars, connectors, wire = steels[index]
            mesh_factor = 1.0
            chord = _step_up(choices.chord_areas, size.area * bars, flexure_factor)
            if chord is None:
                mesh_factor = flexure_factor
            else:
                size, bars = choices.chords[chord]
            if (count := _step_up(choices.connector_counts, connectors, shear_factor)) is None:
                mesh_factor = max(mesh_factor, shear_factor)
            else:
                connectors = int(choices.connector_counts[count])
            if (area := _step_up(choices.wire_areas, wire, mesh_factor)) is not None:
                wire = float(choices.wire_areas[area])
            steels[index] = (size, bars, connectors, wire)
        return Schedule.of(steels)

    def cost(self, schedule: Schedule) -> float:
        """Of all the joint steel, stated and chosen, at the model's prices."""
        return float(segment_quantities(self.layout, schedule).cost.sum())

    def advice(self, demand: Demand, factors: Factors, schedule: Schedule) -> list[str]:
        """Where a rule could not be kept or a joint falls short, why, and what would help."""
        self._refuse_unfit(demand)
        strength = joint_properties(self.layout, schedule)
        ratios = demand.ratios(strength.Nn, strength.Vn, strength.Mn, factors)
        worst = ratios.max(axis=1, initial=0.0)
        short = [
            index
            for index, form in enumerate(self._forms)
            if worst[index] > (self._rules.target if form.is_open else 1.0)
            and not (form.is_open and self._can_pass(index, demand, factors))
        ]
        return [
            *self._notes,
            *shortfall_advice(self.layout, self._forms, short, demand, factors, strength),
        ]

    def _can_pass(self, index: int, demand: Demand, factors: Factors) -> bool:
        choices = self._choices[index]
        passing = passing_rungs(choices, demand.take([index]), factors, self._rules.target)
        return bool(passing.min() < choices.none)

    def _each_alone(self, chain: ChainSizer, rungs: dict[int, Ints]) -> Iterator[tuple[int, int]]:
        """More steel can lower Mn, so joints that each pass may have no steel in common."""
        for band in chain.chain.bands:
            for index in band.segments.ravel().tolist():
                yield index, int(rungs[index][self._choices[index].cost[rungs[index]].argmin()])

    def _refuse_unfit(self, demand: Demand) -> None:
        if (items := len(demand.covariance)) != len(self._forms):
            raise ValueError(f"the demand has {items} items for {len(self._forms)} segments")
        if not np.isfinite(demand.covariance).all():
            raise ValueError("the demand holds a force that is not finite")


def _lowest_rungs(choices: Choices, segments: list[int], at_least: Schedule | None) -> Ints:
    if at_least is None:
        return np.broadcast_to(choices.bottoms, (len(segments), len(choices.bottoms)))
    return choices.lowest_rungs(
        at_least.chord_area[segments],
        at_least.connector_count[segments],
        at_least.mesh_area[segments],
    )


def _step_up(allowed: Floats | Ints, present: float, factor: float) -> int | None:
    """The place of the first allowed value that is `factor` times as much, or else of the last."""
    more = present + 2 * 10.0**-AREA_DECIMALS
    if factor <= 1 or allowed[-1] < more:
        return None
    return int(first_at_least(allowed, max(more, present * factor)))
