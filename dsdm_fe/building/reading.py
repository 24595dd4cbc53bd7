"""Reading a model file into a Building."""

import tomllib
from os import PathLike
from pathlib import Path

from pydantic import ValidationError

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.schema import Building


def load(path: str | PathLike[str]) -> Building:
    """Read a model file. Raises InputError, with every problem found."""
    path = Path(path)
    return loads(path.read_text(encoding="utf-8"), folder=path.parent)


def loads(text: str, *, folder: str | PathLike[str] = ".") -> Building:
    """Read a model from TOML text. Files that it names are looked for in `folder`."""
    data = tomllib.loads(text)
    try:
        building = Building.model_validate(data, context={"units": data.get("units")})
    except ValidationError as error:
        raise InputError(str(error)) from None
    building._source = text
    return building
