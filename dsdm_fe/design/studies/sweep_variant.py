"""One variant of a sweep. Text goes in and a few numbers come out, so it can run anywhere."""

from dataclasses import dataclass

from dsdm_fe.building.errors import DsdmError, EngineError
from dsdm_fe.building.reading.loading import loads
from dsdm_fe.building.version import VERSION
from dsdm_fe.design.job import run
from dsdm_fe.design.results import Workings
from dsdm_fe.design.sizing.quantities import segment_quantities
from dsdm_fe.design.structure import Structure
from dsdm_fe.design.verdict import joint_place, largest


@dataclass(frozen=True)
class Measures:
    """What a sweep keeps of one run, in kip and inch."""

    chord_steel: float
    mesh_steel: float
    connectors: int
    cost: float
    ratio: float | None
    worst_joint: str | None
    theta_dia: float
    drift_ratio: float
    period: float
    Fpx: float
    passes: int
    failures: str
    warnings: str


def measure(source: str, version: str) -> Measures | str:
    """Runs the model in this text, or says why it cannot be run."""
    try:
        if version != VERSION:
            raise EngineError(f"A worker has dsdm_fe {VERSION}; install {version} there.")
        results = run(loads(source), bounds=False, mesh_check=False)
        workings = results._workings
        period = _first_period(workings)
    except DsdmError as error:
        return " ".join(error.problems)
    design, checks = workings.design, results.tables["joint_checks"]
    steel = segment_quantities(workings.layout, design.schedule)
    worst = largest(checks, "ratio") if checks else None
    span = largest(results.tables["drift"], "ratio")
    return Measures(
        chord_steel=float(steel.chord_steel.sum()),
        mesh_steel=float(steel.mesh_steel.sum()),
        connectors=int(design.schedule.connector_count.sum()),
        cost=float(steel.cost.sum()),
        ratio=worst["ratio"] if worst else None,
        worst_joint=joint_place(worst) if worst else None,
        theta_dia=span["theta_dia"],
        drift_ratio=span["ratio"],
        period=period,
        Fpx=float(design.analysis.Fpx.max()),
        passes=len(results.tables["iterations"]),
        failures=" ".join(results.failures),
        warnings=" ".join(results.warnings),
    )


def _first_period(workings: Workings) -> float:
    analysis = workings.design.analysis
    if analysis.modes:
        return float(analysis.modes.periods[0])
    with Structure(workings.layout, workings.mesh) as structure:
        structure.engine.set_moduli(analysis.moduli)
        return float(structure.modes(mass_target=0.0).periods[0])
