"""The shear along a span, and the zones of nailing that carry it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dsdm_fe.building.geometry.layout import MERGE_DISTANCE
from dsdm_fe.building.schema.roof import Direction, Nailing

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class ShearDiagram:
    """Of a uniformly loaded simple span. x runs from a support to midspan."""

    w: float
    L: float
    B: float
    asd_factor: float
    end_zone: float = 0.0
    end_zone_factor: float = 1.0

    def v(self, x: float) -> float:
        return self.w * (self.L / 2 - x) / self.B

    def M(self, x: float) -> float:
        return self.w * x * (self.L - x) / 2

    def factor(self, x: float) -> float:
        """The end zone's inner edge itself is outside it."""
        return self.end_zone_factor if x < self.end_zone * (1 - _ROUND_OFF) else 1.0

    def design(self, x: float) -> float:
        """The unit shear that the sheathing is designed for, at strength level."""
        return self.factor(x) * self.v(x)

    def earliest_start(self, allowable: float) -> float:
        """The distance from the support beyond which a nailing suffices."""
        reach = allowable / self.asd_factor * self.B / self.w
        amplified, plain = self.L / 2 - reach / self.end_zone_factor, self.L / 2 - reach
        return max(amplified, 0.0) if amplified < self.end_zone else max(plain, self.end_zone)


@dataclass(frozen=True)
class Strip:
    """One nailing between two distances from the support."""

    nailing: Nailing
    start: float
    end: float
    ratio: float
    """The greatest ASD shear over the allowable."""

    @property
    def passes(self) -> bool:
        return self.ratio <= 1 + _ROUND_OFF


def chosen_strips(shear: ShearDiagram, nailings: Sequence[Nailing], module: float) -> list[Strip]:
    """Each lighter nailing begins at the first module where it passes; none within an end zone.

    Where not even the heaviest passes, it begins at the support all the same, and fails.
    """
    heaviest_first = sorted(nailings, key=lambda nailing: -nailing.allowable)
    starts = {0.0: heaviest_first[0]}
    for nailing in heaviest_first[1:]:
        earliest = shear.earliest_start(nailing.allowable)
        if earliest > _ROUND_OFF * shear.L:
            starts[module * math.ceil(max(earliest, shear.end_zone) / module - 1e-6)] = nailing
        else:
            starts[0.0] = nailing
    return _strips(shear, starts)


def stated_strips(shear: ShearDiagram, nailings: Sequence[Nailing], own: Direction) -> list[Strip]:
    by_name = {nailing.name: nailing for nailing in nailings}
    return _strips(shear, {zone.start: by_name[zone.nailing] for zone in own.zones})


def _strips(shear: ShearDiagram, nailing_from: dict[float, Nailing]) -> list[Strip]:
    starts = sorted(start for start in nailing_from if start < shear.L / 2 - MERGE_DISTANCE)
    return [
        Strip(nailing, start, end, shear.asd_factor * shear.design(start) / nailing.allowable)
        for start, end in zip(starts, [*starts[1:], shear.L / 2], strict=True)
        for nailing in [nailing_from[start]]
    ]
