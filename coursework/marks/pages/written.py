"""The page on which the lecturer reads and marks the written answers.

It has a *card* for each student's answer to each question, and shows one question's at a time.
"""

import json
import re
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ..columns import comment_of, in_order
from ..notices import alternatives
from ..record import Record
from ..rows import SheetRow
from ..written_marks import WrittenMark, rubric_lines
from .answers import typeset_answer
from .text import out_of, page, typeset, verbatim

BAR = """<div id="bar">{choice}<span id="progress" role="status"></span>
<label><input id="pin" type="checkbox"> Keep the question in view</label>
<label>Your name <input id="marker" size="12" maxlength="40" placeholder="optional"></label>
<button id="next" type="button">Next unmarked</button>
<button id="save" type="button">Save the marks</button></div>
<p id="saved" hidden>Put the file <b id="saved-name"></b>, which your browser has just saved,
into the folder that holds marks.csv. Then run the same command again.</p>"""
MOST_PICTURES = 3
# A line that gives NAME or ID a literal value, with whatever else the student put on that line.
SIGNATURE = re.compile(r"""(?m)^[ \t]*(?:NAME|ID)\b[\w ,:]*= *(?:\w*\(?["']|[\w(-]*\d).*\n?""")
# A call that draws, unless it is in a comment.
PLOTTING = re.compile(
    r"(?m)^[^#\n]*(?:\bplt\.\w+|\bplot(?:_\w+)?|\.(?:scatter|hist|bar|semilog[xy]|loglog))\("
)
NO_QUESTION = "<p>This handout has no written answer to mark. You may still add comments.</p>"


class Question(NamedTuple):
    """What stands above a run of cards: the `column` of their marks, a `title`, and `html`.

    The column is "" for students whose handout has no written answer.
    """

    column: str
    title: str
    html: str


class CodeCell(NamedTuple):
    """A student's `code`, and `html` that shows it with what it printed for the marker.

    `written` is the index of the written answer under whose heading it stands, if there is one.
    """

    code: str
    html: str
    written: int | None


def card_id(row: str, column: str) -> str:
    """Return the anchor of a card, which is the row's id unless it has several written answers."""
    return row if column in ("written", "") else f"{row}-{column}"


def written_answers(
    current: Assignment, marked: list[tuple[SheetRow, Result]], record: Record
) -> str:
    """Return the page: each question with its model answer, and then a card for each student."""
    questions = {each: _questions(each) for each in {r.version(current) for _, r in marked}}
    cards: dict[Question, list[str]] = {}
    for row, result in marked:
        version = result.version(current)
        for index, question in enumerate(questions[version]):
            cards.setdefault(question, []).append(_card(version, row, result, index))

    columns = in_order({question.column for question in cards})
    body = BAR.format(choice=_choice(columns, list(cards)))
    for question in sorted(cards, key=lambda question: columns.index(question.column)):
        body += (
            f'<article data-column="{question.column}"><div class="question">{question.html}</div>'
            f"{''.join(cards[question])}</article>"
        )
    # The browser forgets a draft only when a page says that the record has it.
    about = {
        "chapter": current.name,
        "record": record.id,
        "recorded": [entry.id for entry in record.entries.values() if not entry.file_digest],
    }
    body = f'<main data-about="{escape(json.dumps(about))}">{body}</main>'
    script = Path(__file__).with_name("written.js").read_text(encoding="utf-8")
    return page(f"Written answers: {current.title}", body, script)


def _questions(version: Assignment) -> list[Question]:
    """Return each question of a version, with its model answer and any notes for the marker."""
    questions = []
    for written in version.written_answers:
        cells = [version.cells[place] for place in written.places]
        notes = [c.source for c in cells if c.role == "marker only" and c.kind == "markdown"]
        model = "".join(map(typeset, [written.model, *notes]))
        html = (
            f"<details open><summary>The question</summary>{typeset(written.question)}</details>"
            f"<details open><summary>A model answer</summary>{model}</details>"
        )
        questions.append(Question(written.column, written.title, html))
    return questions or [Question("", "No written answer", NO_QUESTION)]


def _choice(columns: list[str], questions: list[Question]) -> str:
    """Return the menu of questions, which is hidden if there is only one."""
    options = ""
    for column in columns:
        titles = dict.fromkeys(each.title for each in questions if each.column == column)
        options += f'<option value="{column}">{escape(" / ".join(titles))}</option>'
    hidden = "" if len(columns) > 1 else " hidden"
    return f'<select id="choice" aria-label="Question"{hidden}>{options}</select>'


def _card(version: Assignment, row: SheetRow, result: Result, index: int) -> str:
    """Return a student's answer to one question, beside the boxes for its mark and its comment.

    If their handout has no written answer, the card has only their code and a comment.
    """
    values, mark = row.values, row.written[index] if row.written else None
    column = mark.question.column if mark else ""
    fields = [column, comment_of(column)] if mark else ["comment"]
    answer = ""
    lacks_prose = bool(mark) and not result.reply(index).prose.strip()
    if mark:
        text = _answer(result, index, lacks_prose)
        answer = f'<div class="work"><div class="answer">{text}</div>{_model(result, index)}</div>'
    tasks = f" · tasks: {out_of(values['automatic'], version.automatic_points)}"
    if index == 0:
        workings = f'<div class="workings">{_workings(result)}</div>'
    else:  # they can be large, so the script copies them from the first card when they are wanted
        first = card_id(values["id"], row.written[0].question.column)
        workings = f'<div class="workings" data-as-in="{first}"></div>'
    about = json.dumps(_about(row, mark, fields))
    return (
        f'<section id="{card_id(values["id"], column)}" data-about="{escape(about)}">'
        f"<h2>{escape(values['student'])}</h2>"
        f"<p><small>{escape(values['file'])}{tasks if version.tasks else ''}</small></p>"
        f'{_status(row, fields)}<div class="beside">{answer}'
        f'<div class="marking">{_mark_boxes(mark) if mark else ""}'
        '<textarea rows="3" placeholder="Comment" aria-label="Comment"></textarea>'
        '<p class="notice" hidden></p></div></div>'
        f"<details{' open' if lacks_prose else ''}><summary>Code, and what it printed</summary>"
        f"{workings}</details></section>"
    )


def _answer(result: Result, index: int, lacks_prose: bool) -> str:
    """Return a written answer, with the code cells under its question if it has no prose.

    A student may have answered in comments there, or have saved the notebook without its figures.
    """
    html = typeset_answer(result, index)
    cells = [cell for cell in _code_cells(result) if cell.written == index]
    if lacks_prose and cells:
        html += "<p><i>The answer has no prose. This code stands under the question:</i></p>"
        html += "".join(cell.html for cell in cells)
    pictures = [each for passage in result.reply(index).passages for each in passage.pictures()]
    has_figure = any(picture.content for picture in pictures)
    if not has_figure and any(PLOTTING.search(cell.code) for cell in cells):
        html += (
            "<p><i>There is plotting code under the question, but no figure was saved in the "
            "notebook.</i></p>"
        )
    return html or "<p><i>No written answer.</i></p>"


def _about(row: SheetRow, mark: WrittenMark | None, fields: list[str]) -> dict[str, Any]:
    """Return what the script needs to know of a card. Its comment is the last of the `fields`."""
    column = mark.question.column if mark else None
    return {
        "row": row.values["id"],
        "student": row.values["student"],
        "markField": column,
        "commentField": fields[-1],
        "answer": mark.answer if mark else "",
        "rubric": rubric_lines(mark.question) if mark else [],
        "outOf": mark.question.points if mark else None,
        "stale": bool(mark and mark.changes),
        "hasOldTicks": bool(mark and mark.ticks != mark.ticks_for_feedback),
        "fields": {
            field: {
                "value": row.standing(field).value,
                "ticks": mark.ticks if mark and field == column else [],
                "entries": row.standing(field).ids,  # what an edit of this field replaces
                "conflict": field in row.conflicts,
            }
            for field in fields
        },
    }


def _mark_boxes(mark: WrittenMark) -> str:
    """Return a box to tick for each line of the rubric, and the box for the mark."""
    boxes = "".join(
        f'<label><input type="checkbox" value="{marks:g}"> {typeset(line)}'
        f'<small class="worth">{marks:g}</small></label>'
        for line, marks in mark.question.rubric
    )
    most = f"{mark.question.points:g}"
    return (
        f'{boxes}<label>Mark <input type="number" min="0" max="{most}" step="any"> of {most}'
        '<button class="keep" type="button" hidden>Keep this mark</button></label>'
        '<button class="take-sum" type="button" hidden></button>'
    )


def _model(result: Result, index: int) -> str:
    """Return what the lecturer's code gives for this student's data, or "" if it gave nothing."""
    printed = result.model_printed[index].strip("\n") if result.has_run else ""
    texts = filter(None, [printed, "\n".join(result.model_values)])
    if not (html := "".join(verbatim(result.student.hidden(text)) for text in texts)):
        return ""
    has_own_data = result.work and result.work.assignment.has_own_data
    heading = "What the model answer gives" + (" for this student's data" if has_own_data else "")
    return f'<div class="model"><h3>{heading}</h3>{html}</div>'


def _status(row: SheetRow, fields: list[str]) -> str:
    """Return a row's status if it is unusual, and both sides of any conflict in `fields`."""
    status, details = escape(row.values["status"]), escape(row.values["details"])
    html = "" if status == "marked" else f"<p class='status'><b>{status}</b>: {details}</p>"
    for field in fields:
        if standing := row.conflicts.get(field):
            name = "comment" if field.startswith("comment") else "mark"
            both = escape(alternatives(standing))
            html += (
                f"<p class='conflict'>The {name} was entered as {both}. Enter the right one.</p>"
            )
    return html


def _workings(result: Result) -> str:
    """Return the student's code with what it printed for the marker, and their saved pictures."""
    if not (work := result.work):
        return "<p><i>No notebook could be read.</i></p>"
    parts = [cell.html for cell in _code_cells(result)]
    for picture in work.pictures[-MOST_PICTURES:]:
        parts.append(
            f'<img alt="A figure saved in the notebook" src="data:image/png;base64,{picture}">'
        )
    return "".join(parts) or "<p><i>No code.</i></p>"


def _code_cells(result: Result) -> list[CodeCell]:
    """Return the student's own code cells, without the lines that give their name or ID."""
    steps = result.work.steps if result.work else []
    cells = []
    for step, printed in zip(steps, result.printed or [""] * len(steps), strict=True):
        if step["kind"] == "own" and (code := SIGNATURE.sub("", step["source"]).strip()):
            code = code[:20_000]
            html = verbatim(result.student.hidden(code))
            if printed:
                html += f"<samp>{verbatim(result.student.hidden(printed))}</samp>"
            cells.append(CodeCell(code, html, step.get("written")))
    return cells
