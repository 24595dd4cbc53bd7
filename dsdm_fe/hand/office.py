"""The free body of an office floor: DSDM (2014), Part 3, 3.2.

Signs are those of the published tables, whose longitudinal load acts towards x = 0.
Expressions marked † differ from the printed ones, which break equilibrium.
"""

from dataclasses import dataclass

from dsdm_fe.hand.free_body import Forces, from_half

# The couple of each pair of longitudinal walls, over F·d.
LONGITUDINAL_WALL_RESTRAINT = 0.05


@dataclass(frozen=True)
class Office:
    """One level, symmetric about its middle. Any consistent units will do."""

    L: float
    """Length, across the joints."""
    d: float
    """Depth."""
    a: float
    """Where the first longitudinal frame or wall begins."""
    Lw: float
    """Its length."""
    Lf: float = 0.0
    """How far the transverse frames are set in from the ends."""

    def passed(self, x: float) -> float:
        """⟨x⟩/Lw: the share of that longitudinal member that lies before x."""
        return min(max(x - self.a, 0.0), self.Lw) / self.Lw


def frames_transverse(office: Office, F: float, x: float) -> Forces:
    w, R, Lf = F / office.L, F / 2, office.Lf

    def half(x: float) -> Forces:
        if x < Lf:
            return Forces(0.0, -w * x, -w * x**2 / 2)
        return Forces(0.0, R - w * x, R * (x - Lf) - w * x**2 / 2)  # M †

    return from_half(half, office.L, x, support=Lf)


def frames_longitudinal(office: Office, F: float, x: float) -> Forces:
    return _longitudinal(office, F, x, reaction=F)


def walls_transverse(office: Office, F: float, x: float) -> Forces:
    w, R = F / office.L, F / 2

    def half(x: float) -> Forces:
        restraint = LONGITUDINAL_WALL_RESTRAINT * F * office.d * office.passed(x)
        return Forces(0.0, R - w * x, R * x - w * x**2 / 2 - restraint)  # M †

    return from_half(half, office.L, x)


def walls_longitudinal(office: Office, F: float, x: float) -> Forces:
    return _longitudinal(office, F, x, reaction=F / 2)


def _longitudinal(office: Office, F: float, x: float, reaction: float) -> Forces:
    near = min(x, office.L - x)
    N = F / office.L * near - reaction * office.passed(near)
    return Forces(N if x <= office.L / 2 else -N, 0.0, 0.0)


def transverse_frame(office: Office, F: float) -> Forces:
    """On the frame's inner face; the overhang's shear if that is more."""
    w, Lf = F / office.L, office.Lf
    return Forces(0.0, max(F / 2 - w * Lf, w * Lf), w * Lf**2 / 2)


def longitudinal_frame(office: Office, F: float, inset: float) -> Forces:
    """On the worse face of a frame set in from the long edge. At d/3, V = F/3 and M = F·d/18."""
    n = F / office.d
    return Forces(0.0, max(n * inset, F / 2 - n * inset), n * inset**2 / 2)


def beam_joint_shear(office: Office, V: float, b: float, inset: float) -> float:
    """V·b·Q/I on one unit, `inset` from the long edge. At d/3, Q/I = 4/(3d)."""
    return V * b * 6 * inset * (office.d - inset) / office.d**3
