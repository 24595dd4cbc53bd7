"""Cyclic records with a known envelope. Run as a script, it writes the template's records."""

from pathlib import Path

import numpy as np

# Bilinear up to the peak, so the backbone is known without the protocol's construction:
# Ke = 300, point 1 = (0.04, 12), point 2 = (0.48, 20), and 15 % of the peak at 0.92.
CURVE = np.array([(0, 0), (0.04, 12), (0.48, 20), (0.64, 17), (0.96, 1)], dtype=float)
AMPLITUDES = (0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.12, 0.16, 0.24, 0.32, 0.48, 0.64, 0.8, 0.96)


def cyclic_record(
    curve=CURVE,
    amplitudes=AMPLITUDES,
    *,
    shear=False,
    readings=60,
    noise=(0, 0),
    seed=0,
    back=1.0,
    sine=False,
):
    """Three cycles at each amplitude, with peak-oriented loops that lose 8 % on each repeat.

    `readings` are to a quarter cycle. `back` scales the force of the negative direction.
    """
    D, P = [np.zeros(1)], [np.zeros(1)]
    stiffness = curve[1, 1] / curve[1, 0]
    share = np.linspace(0, 1, readings + 1)[1:]
    share = (1 - np.cos(np.pi * share)) / 2 if sine else share
    previous = 0.0
    for amplitude in amplitudes:
        for cycle in range(3):
            for sign, scale in ((1, 1.0), (-1, back)) if shear else ((1, 1.0),):
                reached = amplitude if cycle else previous
                out = amplitude * share
                force = np.interp(out, *curve.T)
                if reached:
                    secant = np.interp(reached, *curve.T) / reached
                    loss = 0.92**cycle if reached > curve[1, 0] else 1.0
                    force = np.where(out <= reached, loss * secant * out, force)
                home = amplitude * (1 - share)
                unloading = force[-1] - stiffness * (amplitude - home)
                unloading = np.maximum(unloading, -0.15 * force[-1] * home / amplitude)
                D += [sign * out, sign * home]
                P += [sign * scale * force, sign * scale * unloading]
        previous = amplitude
    random = np.random.default_rng(seed)
    return tuple(
        channel + random.normal(0, scatter, len(channel))
        for channel, scatter in zip((np.concatenate(D), np.concatenate(P)), noise, strict=True)
    )


def write_record(path, D, P, header="Displacement [in],Load [kip]", digits="%.9g"):
    np.savetxt(path, np.column_stack([D, P]), digits, ",", header=header, comments="")


def write_template_records(folder):
    title = "# SYNTHETIC: made by a formula to show the format. No connector was tested.\n"
    tension = np.array([(0, 0), (0.04, 6), (0.48, 9), (0.64, 7.5), (0.96, 0.5)])
    shear = np.array([(0, 0), (0.04, 12), (0.24, 16), (0.32, 12), (0.48, 1)])
    for number, scale in enumerate((1.0, 1.06, 0.95), start=1):
        record = cyclic_record(tension * (1, scale), readings=10, noise=(1e-4, 0.015), seed=number)
        header = f"{title}Opening [in],Load [kip]"
        write_record(folder / f"synthetic_tension_{number}.csv", *record, header, ("%.4f", "%.2f"))
    record = cyclic_record(
        shear, AMPLITUDES[:11], shear=True, readings=10, noise=(1e-4, 0.03), back=0.95
    )
    header = f"{title}Slip [in],Load [kip]"
    write_record(folder / "synthetic_shear_1.csv", *record, header, ("%.4f", "%.2f"))


if __name__ == "__main__":
    write_template_records(Path(__file__).parents[1] / "dsdm_fe" / "templates")
