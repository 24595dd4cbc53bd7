"""Where a picture's Grid comes from: a model file, or a results folder."""

import json
from pathlib import Path

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.geometry.resolve import resolve_layout
from dsdm_fe.building.schema.model import Building
from dsdm_fe.fe.mesher import build_mesh
from dsdm_fe.output.tables import RESULTS_FORMAT
from dsdm_fe.output.vtk import Grid, building_grid, read_vtu


def grid_of_model(building: Building) -> Grid:
    """Steel and design forces are not looked at, so a model can be seen before they are right."""
    layout = resolve_layout(building)
    return building_grid(layout, build_mesh(layout))


def read_folder(folder: Path) -> tuple[str, Grid]:
    """The building's name and its grid. Raises InputError for any other folder."""
    index, stored = folder / "results.json", folder / "model.vtu"
    again = "write the folder with `dsdm-fe run MODEL`"
    for path in (index, stored):
        if not path.is_file():
            raise InputError(f"{folder} has no {path.name}; {again}, or view the model file.")
    try:
        heading = json.loads(index.read_text(encoding="utf-8"))
        if heading["format"] > RESULTS_FORMAT:
            raise InputError(f"{index} comes from a newer dsdm-fe; upgrade, or {again}.")
        name = str(heading["name"])
        legend = {
            key: heading["model_vtu"][key]
            for key in ("units", "levels", "floors", "cases", "periods")
        }
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{index} is damaged, or is not a run's; {again}.") from error
    try:
        grid = read_vtu(stored, legend)
        cases = sum(field.startswith("ratio_case_") for field in grid.cell_data)
        modes = sum(field.startswith("mode_") for field in grid.point_data)
        found = (grid.cell_data["level"].max(), grid.cell_data["floor"].max(), cases, modes)
    except Exception as error:  # meshio lets through the errors of zlib, base64 and XML alike
        raise InputError(f"{stored} is damaged, or is not a run's; {again}.") from error
    if found != tuple(len(legend[key]) for key in ("levels", "floors", "cases", "periods")):
        raise InputError(f"{stored} and {index.name} come from different runs; {again}.")
    return name, grid
