"""Turns a Scene into a PNG or a window, with PyVista where OpenGL works and matplotlib elsewhere.

Without OpenGL, VTK ends the whole interpreter, so PyVista only ever runs in a child process.
"""

import pickle
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from dsdm_fe.design.results import Workings
from dsdm_fe.output.view.compose import compose
from dsdm_fe.output.view.scene import Scene
from dsdm_fe.output.view.subjects import Request
from dsdm_fe.output.vtk import results_grid

# -P keeps the user's own files, in the current folder, from being imported in place of ours.
CHILD = (sys.executable, "-P", "-m", "dsdm_fe.output.view.opengl")
PATIENCE = 60.0
"""Seconds that a graphics driver is given for one picture."""
REPORT_INCHES = 8.5


def overview(workings: Workings) -> tuple[bytes, str]:
    """The report's picture, with each joint coloured by its ratio, as a PNG and its caption.

    It is always matplotlib's. Starting VTK takes longer than all the rest of this picture, and a
    report should look the same on every machine.
    """
    from dsdm_fe.output.view import flat

    grid = results_grid(workings)
    *plan, height = np.ptp(grid.points, axis=0)
    # A low building is drawn taller, to see between its floors.
    most = 3 if len(grid.legend["levels"]) > 1 else 1
    scene = compose(grid, Request(stretch=min(max(int(0.4 * max(plan) / height), 1), most)))
    title, *notes = scene.caption
    return flat.png(replace(scene, caption=()), REPORT_INCHES), " ".join([f"{title}.", *notes])


def opengl_png(scene: Scene) -> bytes | None:
    """None if PyVista cannot draw on this machine."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "picture.png")
            return path.read_bytes() if _child(scene, str(path), timeout=PATIENCE) else None
    except OSError:
        return None


def opengl_window(scene: Scene) -> bool:
    """Shows the scene until its window is closed. False if PyVista cannot open one."""
    return _child(scene, timeout=None)


def _child(scene: Scene, *arguments: str, timeout: float | None) -> bool:
    try:
        ended = subprocess.run(
            [*CHILD, *arguments], input=pickle.dumps(scene), capture_output=True, timeout=timeout
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return ended.returncode == 0
