"""The files that an earlier job left in a results folder."""

import json
from pathlib import Path

SWEEP_PLOT = "sweep.png"


def earlier_files(folder: Path) -> list[str]:
    """Those that its results.json shows to be this program's, so that nobody else's is removed."""
    try:
        earlier = json.loads((folder / "results.json").read_bytes())
        if not earlier["program"].startswith("dsdm_fe "):
            return []
        names = [f"{name}.csv" for name in earlier["tables"] if name.isidentifier()]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []
    return names + ["model.vtu"] * ("model_vtu" in earlier) + [SWEEP_PLOT] * ("sweep.csv" in names)
