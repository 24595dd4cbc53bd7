"""The converged model as a stand-alone OpenSeesPy script."""

from collections.abc import Iterator
from itertools import groupby

from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.design.results import Results
from dsdm_fe.design.static_cases import each_way
from dsdm_fe.engines.opensees.script import script_text
from dsdm_fe.engines.opensees.tables import load_rows, model_tables
from dsdm_fe.fe.loads import FloorLoads
from dsdm_fe.fe.mesh import Mesh


def opensees_script(results: Results) -> str:
    """The mesh and moduli of the run's last analysis, under its Fpx."""
    layout, mesh = results._workings.layout, results._workings.mesh
    analysis = results._workings.design.analysis
    loads = FloorLoads(mesh, len(layout.building.levels)).static(each_way(analysis.Fpx))
    Fpx = load_rows(mesh.lumping @ loads[:, (0, 1), (0, 1)])
    tables = model_tables(mesh, analysis.moduli)
    return script_text(results.name, tables, list(_parts(layout, mesh)), Fpx)


def _parts(layout: Layout, mesh: Mesh) -> Iterator[tuple[int, int, str]]:
    """The first and last tag of each run of elements with one owner, and that owner's name."""
    floors = [layout.slab_name(slab.index) for slab in layout.slabs]
    members = [*(member.name for member in layout.members), "gravity columns"]
    owners = [
        *(floors[slab] for slab in mesh.membranes.slab),
        *(members[member] for member in (*mesh.shells.member, *mesh.beams.member)),
        *(f"springs to {members[layout.contacts[i].member]}" for i in mesh.springs.contact),
    ]
    last = 0
    for name, elements in groupby(owners):
        first, last = last + 1, last + len(list(elements))
        yield first, last, name
