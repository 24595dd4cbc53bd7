"""A qualified connector, as the model file takes it."""

import json

from dsdm_fe.building.text import printable
from dsdm_fe.design.companions.qualify import PROPERTY_KINDS, Qualification


def connector_entry(results: Qualification) -> str:
    """Each value carries its unit, so the entry suits a model in either system."""
    lines = [
        f"# {results.headlines[0]}",
        *(f"# Warning: {printable(warning)}" for warning in results.warnings),
        "# Add this at the end of a model, and use its name as a connector's `type`.",
        "[[connectors]]",
        f"name = {json.dumps(results.name, ensure_ascii=False)}",
    ]
    for key, kind in PROPERTY_KINDS.items():
        lines.append(f'{key} = "{kind.text(getattr(results.connector, key), results.units, 7)}"')
    return "\n".join(lines) + "\n"
