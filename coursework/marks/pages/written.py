"""The page on which the lecturer reads and marks the written answers."""

import json
from html import escape
from pathlib import Path

from ...assignments import signature
from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ..notices import alternatives
from ..record import Record
from ..rows import SheetRow
from .answers import typeset_answer
from .text import out_of, page, typeset, verbatim

BAR = """<div id="bar"><span id="progress" role="status"></span>
<label>Your name <input id="marker" size="12" maxlength="40" placeholder="optional"></label>
<button id="next" type="button">Next unmarked</button>
<button id="save" type="button">Save the marks</button></div>
<p id="saved" hidden>Put the file <b id="saved-name"></b>, which your browser has just saved,
into the folder that holds marks.csv. Then run the same command again.</p>"""
MOST_PICTURES = 3
FIELDS = ("written", "comment")


def written_answers(
    current: Assignment, marked: list[tuple[SheetRow, Result]], record: Record
) -> str:
    """Return the page, with the question, a model answer and a card for each student."""
    body = BAR
    used = dict.fromkeys(result.version(current) for _, result in marked)
    for question, model in dict.fromkeys(
        (w.question, w.model) for a in used for w in a.written_answers
    ):
        body += f"<details open><summary>The question</summary>{typeset(question)}</details>"
        body += f"<details open><summary>A model answer</summary>{typeset(model)}</details>"
    body += "".join(_card(current, row, result) for row, result in marked)
    # The browser forgets a draft only when a page says that the record has it.
    about = {
        "chapter": current.name,
        "record": record.id,
        "recorded": [entry.id for entry in record.entries.values() if not entry.file_digest],
    }
    body = f'<main data-about="{escape(json.dumps(about))}">{body}</main>'
    script = Path(__file__).with_name("written.js").read_text(encoding="utf-8")
    return page(f"Written answers: {current.title}", body, script)


def _card(current: Assignment, row: SheetRow, result: Result) -> str:
    """Return one student's answer, beside the rubric and the boxes for a mark and a comment."""
    assignment, values = result.version(current), row.values
    about = {
        "student": values["student"],
        "answer": row.answer,
        "stale": row.is_stale,
        "fields": {
            field: {
                "value": row.standing(field).value,
                "ticks": row.ticks if field == "written" else [],
                "entries": row.standing(field).ids,  # what an edit of this field replaces
                "conflict": field in row.conflicts,
            }
            for field in FIELDS
        },
    }
    boxes = "".join(
        f'<label><input type="checkbox" value="{marks:g}"> {typeset(line)}</label>'
        for line, marks in assignment.written_answers[0].rubric
    )
    answer = typeset_answer(result) or "<p><i>No written answer.</i></p>"
    most = f"{assignment.written_answers[0].points:g}"
    keep = '<button class="keep" type="button">Keep this mark</button>' if row.is_stale else ""
    return (
        f'<section id="{values["id"]}" data-about="{escape(json.dumps(about))}">'
        f"<h2>{escape(values['student'])}</h2><p><small>{escape(values['file'])} · tasks: "
        f"{out_of(values['automatic'], assignment.automatic_points)}</small></p>{_status(row)}"
        f'<div class="beside"><div class="answer">{answer}</div><div class="marking">{boxes}'
        f'<label>Mark <input type="number" min="0" max="{most}" step="any"> of {most}{keep}</label>'
        '<textarea rows="3" placeholder="Comment" aria-label="Comment"></textarea>'
        '<p class="notice" hidden></p></div></div>'
        f"{_workings(result)}</section>"
    )


def _status(row: SheetRow) -> str:
    """Return a row's status if it is unusual, and both sides of any conflict on this page."""
    status, details = row.values["status"], row.values["details"]
    html = "" if status == "marked" else f"<p class='status'><b>{status}</b>: {escape(details)}</p>"
    for field, name in zip(FIELDS, ("mark", "comment"), strict=True):
        if standing := row.conflicts.get(field):
            both = escape(alternatives(standing))
            html += (
                f"<p class='conflict'>The {name} was entered as {both}. Enter the right one.</p>"
            )
    return html


def _workings(result: Result) -> str:
    """Return the student's code with what it printed for the marker, and their saved pictures."""
    if not (work := result.work):
        return ""
    parts = []
    for step, printed in zip(work.steps, result.printed or [""] * len(work.steps), strict=True):
        if step["kind"] == "own" and (code := signature.NAME.sub("", step["source"]).strip()):
            parts.append(verbatim(result.student.hidden(code[:20_000])))
            parts += [f"<samp>{verbatim(result.student.hidden(printed))}</samp>"] * bool(printed)
    for picture in work.pictures[-MOST_PICTURES:]:
        parts.append(
            f'<img alt="A figure saved in the notebook" src="data:image/png;base64,{picture}">'
        )
    return f"<details><summary>Code, and what it printed</summary>{''.join(parts)}</details>"
