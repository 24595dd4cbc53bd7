"""Reinforcing bar sizes."""

import math
import re
from dataclasses import dataclass

from dsdm_fe.building.units import MM

# Nominal areas in in², ASTM A615.
_US_AREAS = {
    3: 0.11, 4: 0.20, 5: 0.31, 6: 0.44, 7: 0.60, 8: 0.79,
    9: 1.00, 10: 1.27, 11: 1.56, 14: 2.25, 18: 4.00,
}  # fmt: skip
# Nominal areas in mm², CSA G30.18.
_CANADIAN_AREAS = {10: 100, 15: 200, 20: 300, 25: 500, 30: 700, 35: 1000}


@dataclass(frozen=True)
class Bar:
    """A bar size. `name` reads back as the same size."""

    name: str
    area: float


def read_bar(value: object) -> Bar:
    """The bar that a text such as `#6`, `No. 6`, `20M` or `20 mm` names, else ValueError."""
    if isinstance(value, Bar):
        return value
    text = str(value).strip()
    if (us := re.fullmatch(r"(?i)(?:#|no\.?)\s*(\d+)", text)) and int(us[1]) in _US_AREAS:
        return Bar(f"#{int(us[1])}", _US_AREAS[int(us[1])])
    if (csa := re.fullmatch(r"(\d+)\s*M", text)) and int(csa[1]) in _CANADIAN_AREAS:
        return Bar(f"{csa[1]}M", _CANADIAN_AREAS[int(csa[1])] * MM**2)
    if (metric := re.fullmatch(r"(?i)(\d+)\s*mm", text)) and 6 <= int(metric[1]) <= 57:
        return Bar(f"{metric[1]} mm", math.pi / 4 * (int(metric[1]) * MM) ** 2)
    raise ValueError('is not a bar size; write it as "#6", "20M" or "20 mm"')
