"""A connector's design properties from the backbones of its tests: DSDM (2014), Part 2B."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from dsdm_fe.provisions.backbone import Backbone

SLIP_LIMIT = 0.25
SCATTER_LIMIT = 0.15


@dataclass(frozen=True)
class Reduced:
    """One design property, with the value from each test and the rule that chose it."""

    value: float
    tests: tuple[float, ...]
    rule: str


def tension_strength(curve: Backbone) -> float:
    return curve.P2 if curve.deformation_controlled else curve.P1


def shear_strength(curve: Backbone) -> float:
    """P1, or Ke·0.25 in where yield comes later than that."""
    return min(curve.P1, curve.Ke * SLIP_LIMIT)


def mean_is_allowed(values: Sequence[float]) -> bool:
    """With five tests, or with three that all lie within 15 % of their mean."""
    mean = fmean(values)
    close = all(abs(value - mean) <= SCATTER_LIMIT * mean * (1 + 1e-9) for value in values)
    return len(values) >= 5 or (len(values) >= 3 and close)


def reduced(values: Sequence[float]) -> Reduced:
    if mean_is_allowed(values):
        return Reduced(fmean(values), tuple(values), "mean")
    reason = "fewer than 3 tests" if len(values) < 3 else "a test is over 15 % from the mean"
    return Reduced(min(values), tuple(values), f"lowest: {reason}")


def deformation_capacity(values: Sequence[float], *, force_controlled: bool) -> Reduced:
    """A force-controlled connector gets at most the mean less one sample deviation."""
    plain = reduced(values)
    if force_controlled and len(values) > 1:
        lowered = fmean(values) - stdev(values)
        if lowered < plain.value:
            return Reduced(lowered, plain.tests, "mean less one deviation: force-controlled")
    return plain


def design_properties(
    tension: Sequence[Backbone], shear: Sequence[Sequence[Backbone]]
) -> dict[str, Reduced]:
    """By the keys of a `[[connectors]]` entry. A shear test has one backbone for each direction."""
    k_t = reduced([curve.Ke for curve in tension])
    t_n = reduced([tension_strength(curve) for curve in tension])
    k_v = reduced([min(curve.Ke for curve in test) for test in shear])
    v_n = reduced([min(shear_strength(curve) for curve in test) for test in shear])
    brittle = not all(curve.deformation_controlled for curve in tension)
    return {
        "k_t": k_t,
        "t_n": t_n,
        "delta_ty": Reduced(t_n.value / k_t.value, (), "t_n/k_t"),
        "delta_tu": deformation_capacity([c.D2 for c in tension], force_controlled=brittle),
        "k_v": k_v,
        "v_n": v_n,
        "delta_vy": Reduced(v_n.value / k_v.value, (), "v_n/k_v"),
    }
