"""Writes a companion method's results folder."""

import hashlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from dsdm_fe.building.version import VERSION
from dsdm_fe.design.outcome import Outcome
from dsdm_fe.output.earlier import earlier_files
from dsdm_fe.output.files import REPORT_FILES
from dsdm_fe.output.folder import staged
from dsdm_fe.output.report.page import Block, Page, Section, write_page
from dsdm_fe.output.tables import write_tables
from dsdm_fe.output.workbook import write_workbook

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Contents:
    """What one method puts in its report."""

    subtitle: str
    sections: Sequence[Section]
    pictures: Mapping[str, "Figure"]
    """Those of the report's figures that are also saved, by file name."""
    summary: Sequence[Block] = ()
    overview: Sequence[Block] = ()
    has_checks: bool = True


def write_outcome(
    outcome: Outcome,
    folder: Path,
    source: Path,
    contents: Callable[[], Contents] | None,
    texts: Mapping[str, str] | None = None,
    pictures: Sequence[str] = (),
) -> None:
    """The tables, and `texts` by file name; with `contents`, the report and the workbook too.

    `pictures` names the files that a report may bring, so that none of an earlier run's is left.
    Raises InputError if the folder cannot be written.
    """
    heading = {
        "program": f"dsdm_fe {VERSION}",
        "input_sha256": hashlib.sha256(source.read_bytes()).hexdigest(),
        "name": outcome.name,
        "units": outcome.units,
        "passed": outcome.passed,
        "summary": outcome.headlines,
        "failures": outcome.failures,
        "warnings": outcome.warnings,
        "assumptions": outcome.assumptions,
    }
    with staged(
        folder, (*REPORT_FILES, *pictures, *earlier_files(folder)), keep=[source]
    ) as scratch:
        write_tables(heading, outcome.tables, scratch)
        for name, text in (texts or {}).items():
            (scratch / name).write_text(text, encoding="utf-8")
        if contents is None:
            return
        report = contents()
        write_workbook(heading, outcome.tables, scratch / "results.xlsx")
        page = Page(
            title=outcome.name,
            subtitle=report.subtitle,
            passed=outcome.passed if report.has_checks else None,
            headlines=outcome.headlines,
            failures=outcome.failures,
            warnings=outcome.warnings,
            notes=outcome.assumptions,
            sections=report.sections,
            input_hash=str(heading["input_sha256"]),
            summary=report.summary,
            overview=report.overview,
        )
        write_page(page, scratch / "report.html")
        for name, figure in report.pictures.items():
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
                figure.savefig(scratch / name, dpi=150)
