"""Units. Everything inside is kip, inch and second; conversion happens on reading and writing."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

UnitSystem = Literal["US", "SI"]

FOOT = 12.0
MM = 1 / 25.4
METRE = 1000 * MM
KN = 1 / 4.4482216152605
MPA = KN / 1000 / MM**2
GRAVITY = 9.80665 * METRE


@dataclass(frozen=True)
class Kind:
    """A kind of quantity: its unit in each system, and that unit's size in kip and inch."""

    name: str
    internal: str
    us: tuple[str, float]
    si: tuple[str, float]

    def label(self, units: UnitSystem) -> str:
        return (self.us if units == "US" else self.si)[0]

    def size(self, units: UnitSystem) -> float:
        return (self.us if units == "US" else self.si)[1]

    def text(self, value: float, units: UnitSystem, digits: int = 4) -> str:
        """An internal value as a user reads it, such as `12.5 ft`."""
        rounded = float(f"{value / self.size(units):.{digits}g}")
        return f"{rounded + 0.0:.12g} {self.label(units)}"


PLAN = Kind("length", "inch", ("ft", FOOT), ("m", METRE))
DETAIL = Kind("length", "inch", ("in", 1.0), ("mm", MM))
FORCE = Kind("force", "kip", ("kip", 1.0), ("kN", KN))
MOMENT = Kind("moment", "kip*inch", ("kip-ft", FOOT), ("kN-m", KN * METRE))
STRESS = Kind("stress", "ksi", ("ksi", 1.0), ("MPa", MPA))
AREA = Kind("area", "inch**2", ("in2", 1.0), ("mm2", MM**2))
STIFFNESS = Kind("stiffness", "kip/inch", ("kip/in", 1.0), ("kN/mm", KN / MM))
STIFFNESS_PER_AREA = Kind(
    "stiffness per steel area", "kip/inch**3", ("kip/in/in2", 1.0), ("kN/mm/mm2", KN / MM**3)
)
LINE_FORCE = Kind("force per length", "kip/inch", ("kip/ft", 1 / FOOT), ("kN/m", KN / METRE))
STEEL_WEIGHT = Kind("weight", "kip", ("lb", 1e-3), ("kg", 9.80665e-3 * KN))
TIME = Kind("time", "second", ("s", 1.0), ("s", 1.0))

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_FEET_AND_INCHES = re.compile(
    r"""(?P<sign>-)?\s*(?:(?P<feet>\d+\.?\d*)\s*'\s*-?\s*)?"""
    r"""(?:(?P<inches>\d+\.?\d*)?(?:[\s-]*(?<![\d.])(?P<top>\d+)/(?P<bottom>[1-9]\d*))?\s*")?"""
)


def read_quantity(value: object, kind: Kind, units: UnitSystem) -> float:
    """A bare number in `units`, or a text with its own unit, in kip and inch.

    Raises ValueError, with the cure, for anything else.
    """
    if isinstance(value, str):
        result = _read_text(value.strip(), kind, units)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        result = value * kind.size(units)
    else:
        raise ValueError(f"is not a {kind.name}; write a number in {kind.label(units)}")
    if not math.isfinite(result):
        raise ValueError(f"is not a finite number; write a {kind.name} in {kind.label(units)}")
    return result


def _read_text(text: str, kind: Kind, units: UnitSystem) -> float:
    if re.fullmatch(_NUMBER, text):
        return float(text) * kind.size(units)
    marks = _FEET_AND_INCHES.fullmatch(text)
    if marks and kind.name == "length" and (marks["feet"] or marks["inches"] or marks["top"]):
        inches = FOOT * float(marks["feet"] or 0) + float(marks["inches"] or 0)
        inches += float(marks["top"] or 0) / float(marks["bottom"] or 1)
        return -inches if marks["sign"] else inches
    cure = f'write a number and a unit of {kind.name}, such as "12 {kind.label(units)}"'
    parts = re.fullmatch(rf"({_NUMBER})\s*([^\W\d].{{0,30}})", text)
    if not parts:
        raise ValueError(f"cannot be read; {cure}")
    unit = re.sub(r"(?<=[a-zA-Z])([23])\b", r"**\1", parts[2]).replace("-", "*")
    try:
        return float(_registry().Quantity(float(parts[1]), unit).to(kind.internal).magnitude)
    except Exception as error:  # pint raises many unrelated types for text that it cannot parse
        raise ValueError(f"is not a {kind.name}; {cure}") from error


@cache
def _registry() -> Any:
    import pint  # slow to load, so only when a value names a unit

    return pint.UnitRegistry()
