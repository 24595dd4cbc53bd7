"""The names by which `[[anchors]]` refers to interfaces."""

from collections.abc import Iterator

from dsdm_fe.building.errors import suggestion
from dsdm_fe.building.geometry.layout import Layout


def interface_names(layout: Layout) -> set[tuple[str, str]]:
    """Every level and name that `[[anchors]]` may refer to."""
    levels = layout.building.levels
    return {(levels[contact.level].name, contact.name) for contact in layout.contacts} | {
        (layout.level_name(joint.slab), joint.name) for joint in layout.beam_joints
    }


def anchor_count_problems(layout: Layout) -> Iterator[str]:
    known = interface_names(layout)
    for number, entry in enumerate(layout.building.anchors, 1):
        for name in entry.names:
            levels = sorted(level for level, other in known if other == name)
            if not levels:
                cure = suggestion(name, sorted({other for _, other in known}))
                yield f'anchors[{number}] names "{name}", which is not an interface; {cure}.'
            elif absent := set(entry.levels or ()) - set(levels):
                yield (
                    f'anchors[{number}] names "{name}" at level "{min(absent)}", where it meets '
                    f"no floor; {suggestion(min(absent), levels)}."
                )
