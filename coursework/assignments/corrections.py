"""Marking work on a released handout by the source as it now is.

A lecturer may correct anything after the deadline, as long as students still have the same cells
to fill in: the same answer cells in the same tasks, and the same written answers.
"""

from .assignment import Assignment

FILLED_IN = "answer", "written"


def has_same_questions(first: Assignment, second: Assignment) -> bool:
    """Return whether two versions have the same cells for students to fill in, in one order."""

    def shape(version: Assignment) -> tuple[object, ...]:
        """Return all that must agree."""
        cells = [(cell.role, cell.task) for cell in version.cells if cell.role in FILLED_IN]
        return cells, len(version.tasks), version.is_nbgrader

    # Tasks that have changed places have the same shape, but their cells' ids show it.
    ids, other_ids = ([c.id for c in v.cells if c.role in FILLED_IN] for v in (first, second))
    were_moved = any(a != b and a in other_ids for a, b in zip(ids, other_ids, strict=False))
    is_by_position = all(id.startswith("cell-") for id in ids)  # a notebook that has no ids
    return shape(first) == shape(second) and (is_by_position or not were_moved)


def corrected_places(released: Assignment, corrected: Assignment) -> list[int]:
    """Return, for each place in `released`, the place in `corrected` that stands for it.

    The cells to fill in correspond in order. Any other cell is found by its id between the same
    two of those, or else goes with the cell above it.
    """
    anchors = [k for k, cell in enumerate(corrected.cells) if cell.role in FILLED_IN]
    anchors.append(len(corrected.cells))
    by_id = {cell.id: k for k, cell in enumerate(corrected.cells)}
    places, place = [], 0
    for cell in released.cells:
        if cell.role in FILLED_IN:
            place = anchors.pop(0)
        elif place <= by_id.get(cell.id, -1) < anchors[0]:
            place = by_id[cell.id]
        places.append(place)
    return places
