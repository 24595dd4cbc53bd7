"""The child process that holds OpenSees, which has one global model and may end the process.

It reads pickled requests from its standard input. Each answer is a file in its folder, announced
by one byte on its standard output. It ends when its input closes, also because the parent died.
"""

import os
import pickle
import queue
import shutil
import sys
import threading
import time
from array import array
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from dsdm_fe.engines.opensees import commands
from dsdm_fe.engines.opensees.commands import Row

RESULT = "result.pickle"
OLDEST_VERSION = (3, 7)
_PARTICIPATION = {1: "partiFactorMX", 2: "partiFactorMY", 6: "partiFactorRMZ"}


class Session:
    """Each public method is a request. None as an answer means that the solver gave up."""

    def load(self) -> str:
        self._ops = commands.load_opensees()
        version = str(self._ops.version())
        if tuple(int(part) for part in version.split(".")[:2]) < OLDEST_VERSION:
            raise ImportError(f"its version, {version}, is older than 3.7")
        return version

    def build(self, tables: dict[str, list[Row]], solver: str) -> bool:
        ops = self._ops
        commands.add_nodes(ops, tables["nodes"], tables["ties"])
        commands.add_level_floors(ops, tables["floor_sections"], tables["floors"])
        commands.add_ramp_sections(ops, tables["ramp_sections"])
        commands.add_wall_sections(ops, tables["wall_sections"])
        commands.add_shells(ops, tables["ramps"] + tables["walls"])
        commands.add_beams(ops, tables["beam_sections"], tables["beams"])
        commands.add_springs(ops, tables["springs"])
        commands.start_analysis(ops, solver)
        self._solver, self._solved = solver, False
        return True

    def solve(self, loads: list[Row]) -> bool | None:
        self._solved = True
        return commands.solve_case(self._ops, loads) or None

    def eigenvalues(self, count: int) -> list[float] | None:
        self._properties: dict[str, list[float]] = {}
        if self._solved:
            commands.start_analysis(self._ops, self._solver)
            self._solved = False
        try:
            return list(self._ops.eigen(count))
        except self._ops.OpenSeesError:
            return None

    def shape(self, mode: int, nodes: list[int]) -> "array[float]":
        found = array("d")
        for node in nodes:
            found.extend(self._ops.nodeEigenvector(node, mode + 1)[:2])
        return found

    def take_shape(self, mode: int, acceleration: float) -> bool:
        """Moves the model into a mode, of either sign, with this ω² times its amplitude.

        False if the mode takes no part in any ground motion, which is OpenSees's only way there.
        """
        self._properties = self._properties or self._ops.modalProperties("-return")
        share, direction = max(
            (abs(self._properties[name][mode]), way) for way, name in _PARTICIPATION.items()
        )
        if share:
            Sa = acceleration / share
            self._ops.responseSpectrumAnalysis(
                direction, "-Tn", 0.0, 1.0, "-Sa", Sa, Sa, "-mode", mode + 1
            )
        return bool(share)

    def read(self, command: str, tags: list[int]) -> "array[float]":
        """The answers of `nodeDisp` or `eleForce`, end to end."""
        found, ask = array("d"), getattr(self._ops, command)
        for tag in tags:
            found.extend(ask(tag))
        return found


def _listen(stream: BinaryIO, requests: "queue.SimpleQueue[Any]", folder: Path) -> NoReturn:
    """Runs beside the work, so that a dead parent is noticed in the middle of a request too."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)


def _first_cause(error: BaseException) -> str:
    """OpenSeesPy hides why it failed to load behind errors of its own."""
    while error.__context__:
        error = error.__context__
    return f"{type(error).__name__}: {error}"


def serve(folder: Path) -> NoReturn:
    announce = os.dup(1)
    os.dup2(2, 1)  # whatever OpenSees prints goes to the log
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    stream = os.fdopen(os.dup(0), "rb")
    threading.Thread(target=_listen, args=(stream, requests, folder), daemon=True).start()
    session = Session()
    while True:
        name, arguments = requests.get()
        answer = failure = None
        try:
            answer = getattr(session, name)(*arguments)
        except Exception as error:
            failure = _first_cause(error)
        sys.stderr.flush()
        part = folder / "part"
        part.write_bytes(pickle.dumps((answer, failure, time.process_time())))
        part.replace(folder / RESULT)
        os.write(announce, b".")


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
