"""Factors on the diaphragm force for the floor's own flexibility."""

import math

ZHANG = "Zhang, Fleischman and Lee (2020)"


def flexibility_factor(deflection_ratio: float) -> float:
    """αf = 0.3·δ/Δ + 0.4, within 1.0 to 1.3 (DSDM 2014, Part 1)."""
    return min(max(0.3 * deflection_ratio + 0.4, 1.0), 1.3)


def first_mode_modifier(alpha: float) -> float:
    """MF1, on Γ1 (Zhang, Fleischman and Lee 2020)."""
    if alpha <= 12:
        return 1 + 0.22 * (5 * alpha / 3 - (alpha / 3) ** 2) / (1 + alpha)
    return 1.137 - 0.028 * math.log(alpha)


def higher_mode_modifier(alpha: float) -> float:
    """MF2, on Γ2 (Zhang, Fleischman and Lee 2020)."""
    if alpha <= 1.5:
        r = alpha / 0.15
        return 1 + 0.22 * (13 * r - r**2) / (1 + 11 * r)
    return 1.071 - 0.028 * math.log(alpha)


def single_story_higher_mode(alpha: float) -> float:
    """Γ2 of one story (Zhang, Fleischman and Lee 2020). The fit would turn negative at α = 100."""
    if alpha <= 10:
        r = alpha / 2.1
        return 0.22 * (6 * r - r**2) / (1 + 4 * r)
    return max(0.129 - 0.028 * math.log(alpha), 0.0)


def first_mode_formula(alpha: float) -> str:
    a = f"{alpha:.4g}"
    return f"1 + 0.22·[5·{a}/3 − ({a}/3)²]/(1 + {a})" if alpha <= 12 else f"1.137 − 0.028·ln {a}"


def higher_mode_formula(alpha: float) -> str:
    r = f"{alpha:.4g}/0.15"
    if alpha <= 1.5:
        return f"1 + 0.22·[13·{r} − ({r})²]/(1 + 11·{r})"
    return f"1.071 − 0.028·ln {alpha:.4g}"


def single_story_formula(alpha: float) -> str:
    r = f"{alpha:.4g}/2.1"
    if alpha <= 10:
        return f"0.22·[6·{r} − ({r})²]/(1 + 4·{r})"
    return f"0.129 − 0.028·ln {alpha:.4g}, at least 0"
