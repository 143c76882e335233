"""The class report: the spread of marks, how each task went, and answers that are much alike."""

from collections import Counter
from html import escape
from statistics import mean, median

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ...autograde.verdicts import NOT_ATTEMPTED
from ..columns import Row
from ..similarity import CODE, PROSE, similar
from .text import page

MOST_PAIRS = 60
Marked = list[tuple[Row, Result]]


def report(assignment: Assignment, marked: Marked) -> str:
    """Return the page, from each student's row and result."""
    statuses = Counter(status for row, _ in marked for status in row["status"].split("; "))
    body = f"<p>{len(marked)} students: {', '.join(f'{n} {s}' for s, n in statuses.items())}.</p>"
    most = sum(assignment.tasks)
    body += _spread("The tasks' marks", [row["automatic"] for row, _ in marked], most)
    body += _spread("Totals", [row["total"] for row, _ in marked], assignment.points)
    return page(f"Class report: {assignment.title}", body + _tasks(marked) + _pairs(marked))


def _spread(title: str, entries: list[float | None], most: float) -> str:
    """Return a histogram of the marks that are there, with a bar for each whole mark."""
    if not (marks := [mark for mark in entries if mark is not None]):
        return ""
    counts = Counter(int(min(max(mark, 0), most)) for mark in marks)
    bars = "".join(
        f"<li><small>{counts[k] or ''}</small>"
        f'<div style="height:{8 * counts[k] / max(counts.values()):.2f}em"></div>{k}</li>'
        for k in range(int(most) + 1)
    )
    return (
        f"<h2>{title}</h2><p>{len(marks)} so far, out of {most:g}: mean {mean(marks):.1f}, median "
        f'{median(marks):g}, from {min(marks):g} to {max(marks):g}.</p><ol class="bars">{bars}</ol>'
    )


def _tasks(marked: Marked) -> str:
    """Return a table of each part's pass rate and commonest slip, before any override."""
    by_version: dict[Assignment, list[Result]] = {}
    for _, result in marked:
        if result.work and result.scores:
            by_version.setdefault(result.work.assignment, []).append(result)
    head = "<tr><th>task<th>passed<th>not attempted<th>commonest slip, by its hint (students)"
    html = "<h2>The tasks</h2>" if by_version else ""
    for version, results in by_version.items():
        if len(by_version) > 1:
            html += f"<p>Those marked by {escape(version.edition or 'the present source')}:</p>"
        lines = (_part(k, part.label, results) for k, part in enumerate(version.parts))
        html += f"<table>{head}{''.join(lines)}</table>"
    return html


def _part(index: int, label: str, results: list[Result]) -> str:
    """Return the line of that table for one part."""
    hints = Counter(result.student.hidden(result.hints[index]) for result in results)
    count, passed, skipped = hints.total(), hints.pop("", 0), hints.pop(NOT_ATTEMPTED, 0)
    slips = "".join(f"{escape(hint)} ({n})" for hint, n in hints.most_common(1))
    return f"<tr><th>{label}<td>{passed / count:.0%}<td>{skipped}<td>{slips}"


def _pairs(marked: Marked) -> str:
    """Return a table of the answers that are most like one another, or like the model answer."""
    works = [(row, result.work) for row, result in marked if result.work]
    used = dict.fromkeys(work.assignment for _, work in works)
    cells = [cell for assignment in used for cell in assignment.cells]
    handout = "\n".join(cell.handed_out or "" for cell in cells)
    code = "\n".join(dict.fromkeys(cell.source for cell in cells if cell.role == "answer"))
    prose = "\n".join(cell.source for cell in cells if cell.role == "written")
    pairs = similar([work.code for _, work in works], code, handout, CODE)
    pairs += similar(
        ["\n\n".join(r.prose for r in work.replies) for _, work in works], prose, handout, PROSE
    )

    def link(k: int | None) -> str:
        """Return a link to the answer at this place, where None is the model answer."""
        if k is None:
            return "the model answer"
        row = works[k][0]
        return f'<a href="written-answers.html#{row["id"]}">{escape(row["student"])}</a>'

    lines = "".join(
        f"<tr><td>{link(pair.first)}<td>{link(pair.second)}<td>{pair.kind}<td>{pair.share:.0%}"
        for pair in sorted(pairs, key=lambda pair: -pair.share)[:MOST_PAIRS]
    )
    table = f"<table><tr><th>one<th>the other<th>in the<th>shared{lines}</table>"
    more = f"<p>These are the closest {MOST_PAIRS} of {len(pairs)}.</p>" * (len(pairs) > MOST_PAIRS)
    return (
        "<h2>Unusually similar answers</h2><p>These are for you to read, and have changed no mark. "
        "Short right answers are often alike by chance, and copying can be disguised.</p>"
        + (table + more if pairs else "<p>None was found.</p>")
    )
