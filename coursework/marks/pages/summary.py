"""The class report: the spread of marks, how each task went, and answers that are much alike."""

import math
from collections import Counter
from html import escape
from statistics import mean, median

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ...autograde.verdicts import NOT_ATTEMPTED
from ...intake.submissions import Work
from ..columns import Row, in_order
from ..notices import about_counts
from ..similarity import CODE, PROSE, Pair, similar
from .text import page
from .written import card_id

MOST_PAIRS = 60
MOST_BARS = 25
Marked = list[tuple[Row, Result]]


def report(assignment: Assignment, marked: Marked) -> str:
    """Return the page, from each student's row and result."""
    statuses = Counter(status for row, _ in marked for status in row["status"].split("; "))
    body = f"<p>{len(marked)} students: {', '.join(f'{n} {s}' for s, n in statuses.items())}.</p>"
    body += "".join(f"<p>{each}</p>" for each in about_counts([row for row, _ in marked]))
    # Work on an older release may be out of another maximum, and then has its own histogram.
    spreads: dict[tuple[str, float], list[float | None]] = {}
    for row, result in marked:
        for title, column, most in _charted(result.version(assignment)):
            spreads.setdefault((title, most), []).append(row[column])
    body += "".join(_spread(title, marks, most) for (title, most), marks in spreads.items())
    return page(f"Class report: {assignment.title}", body + _tasks(marked) + _pairs(marked))


def _charted(version: Assignment) -> list[tuple[str, str, float]]:
    """Return the title, the column and the maximum of each mark that gets a histogram."""
    charted = []
    if version.tasks and version.written_answers:  # or else it would repeat the totals
        charted.append(("The tasks' marks", "automatic", version.automatic_points))
    if len(version.written_answers) > 1:
        charted += [(each.title, each.column, each.points) for each in version.written_answers]
    return [*charted, ("Totals", "total", version.points)]


def bin_width(most: float) -> float:
    """Return the range of marks that a bar covers: 1, 2 or 5 times a power of ten.

    It is a whole mark where that gives a fair number of bars, as it does out of 20.
    """
    if most < 3:
        return 0.5 if most > 1 else 0.1
    power = 10 ** math.floor(math.log10(most / MOST_BARS))
    return max(1, next(k * power for k in (1, 2, 5, 10) if most / (k * power) <= MOST_BARS))


def _spread(title: str, entries: list[float | None], most: float) -> str:
    """Return a histogram of the marks that are there. Each bar is labelled with its least mark."""
    if not (marks := [mark for mark in entries if mark is not None]):
        return ""
    width = bin_width(most)

    def bar_of(mark: float) -> int:
        """Return the index of a mark's bar. It is rounded first, as 0.3 / 0.1 is just below 3."""
        return int(round(min(max(mark, 0), most) / width, 6))

    counts = Counter(map(bar_of, marks))
    bars = "".join(
        f"<li><small>{counts[k] or ''}</small>"
        f'<div style="height:{8 * counts[k] / max(counts.values()):.2f}em"></div>{k * width:g}</li>'
        for k in range(bar_of(most) + 1)
    )
    bins = "" if width == 1 else f" Each bar covers {width:g} marks, from the number under it."
    return (
        f"<h2>{escape(title)}</h2><p>{len(marks)} so far, out of {most:g}: mean {mean(marks):.1f}, "
        f"median {median(marks):g}, from {min(marks):g} to {max(marks):g}.{bins}</p>"
        f'<ol class="bars">{bars}</ol>'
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


def _similar_answers(works: list[Work], column: str, handout: str) -> list[Pair]:
    """Return the similar pairs among the answers to one question, which others would dilute."""
    answers, models = [""] * len(works), set()
    for k, work in enumerate(works):
        for question, reply in zip(work.assignment.written_answers, work.replies, strict=True):
            if question.column == column:
                answers[k] = reply.prose
                models.add(question.model)
    kind = f"{PROSE.name} {column.removeprefix('written')}".strip()
    pairs = similar(answers, "\n".join(sorted(models)), handout, PROSE)
    return [pair._replace(kind=kind) for pair in pairs]


def _pairs(marked: Marked) -> str:
    """Return a table of the answers that are most like one another, or like the model answer."""
    works = [(row, result.work) for row, result in marked if result.work]
    used = dict.fromkeys(work.assignment for _, work in works)
    cells = [cell for assignment in used for cell in assignment.cells]
    handout = "\n".join(cell.handed_out or "" for cell in cells)
    code = "\n".join(dict.fromkeys(cell.source for cell in cells if cell.role == "answer"))
    # Each pair is listed with the column of its written answer, or with "" if it is of code.
    pairs = [(pair, "") for pair in similar([work.code for _, work in works], code, handout, CODE)]
    for column in in_order({each.column for version in used for each in version.written_answers}):
        found = _similar_answers([work for _, work in works], column, handout)
        pairs += [(pair, column) for pair in found]
    pairs.sort(key=lambda listed: listed[0].share, reverse=True)

    def link(k: int | None, column: str) -> str:
        """Return a link to the answer at this place, where None is the model answer."""
        if k is None:
            return "the model answer"
        row, work = works[k]
        questions = work.assignment.written_answers
        card = card_id(row["id"], column or (questions[0].column if questions else ""))
        return f'<a href="written-answers.html#{card}">{escape(row["student"])}</a>'

    lines = "".join(
        f"<tr><td>{link(pair.first, column)}<td>{link(pair.second, column)}"
        f"<td>{pair.kind}<td>{pair.share:.0%}"
        for pair, column in pairs[:MOST_PAIRS]
    )
    table = f"<table><tr><th>one<th>the other<th>in the<th>shared{lines}</table>"
    more = f"<p>These are the closest {MOST_PAIRS} of {len(pairs)}.</p>" * (len(pairs) > MOST_PAIRS)
    return (
        "<h2>Unusually similar answers</h2><p>These are for you to read, and have changed no mark. "
        "Short right answers are often alike by chance, and copying can be disguised.</p>"
        + (table + more if pairs else "<p>None was found.</p>")
    )
