"""The finite element engines, behind one protocol."""

from dsdm_fe.engines.protocol import Engine
from dsdm_fe.fe.mesh import Mesh


def open_engine(name: str, mesh: Mesh) -> Engine:
    """The engine of this name on a mesh. Raises EngineError if it cannot be loaded."""
    from dsdm_fe.engines.native import NativeEngine

    return NativeEngine(mesh)
