"""Reads a connector's list of tests, and finds the slips that its schema lets through."""

from os import PathLike

from dsdm_fe.building.reading.document import Node
from dsdm_fe.building.reading.loading import load_document
from dsdm_fe.building.schema.qualify import Programme


def load_programme(path: str | PathLike[str]) -> tuple[Programme, str]:
    """With the hash of its text. Raises InputError, with every problem found."""
    return load_document(path, Programme, _slips)


def _slips(top: Node) -> list[str]:
    tests, problems = top.tables("tests"), []
    names: dict[str | None, Node] = {}
    records: dict[str, Node] = {}
    for test in tests:
        if test.text("name") and names.setdefault(test.text("name"), test) is not test:
            problems.append(test.says("name", "is also another test's; give each its own name"))
        source = repr((test.text("file"), test.data.get("columns")))
        if test.text("file") and records.setdefault(source, test) is not test:
            verdict = f"is also the record of {records[source].place}; list each test once"
            problems.append(test.says("file", verdict))
    if tests and all(test.text("action") in ("tension", "shear") for test in tests):
        cyclic = {test.text("action") for test in tests if test.text("record") != "monotonic"}
        problems += [
            f'tests has no cyclic {action} test; add a [[tests]] table with action = "{action}".'
            for action in ("tension", "shear")
            if action not in cyclic
        ]
    return problems
