"""The page on which the lecturer reads and marks the written answers."""

import json
from html import escape
from pathlib import Path

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ...intake.submissions import SIGNATURE
from ..entered import Entered, fingerprint
from ..sheet import Row
from .answers import typeset_answer
from .text import out_of, page, typeset, verbatim

BAR = """<div id="bar"><span id="progress" role="status"></span>
<button id="next" type="button">Next unmarked</button>
<button id="save" type="button">Save the marks</button></div>
<p id="saved" hidden>Put the file <b>written-marks.json</b>, which your browser has just saved,
into the folder that holds marks.csv. Then run the same command again.</p>"""
MOST_PICTURES = 3


def written_answers(current: Assignment, marked: list[tuple[Row, Result]], entered: Entered) -> str:
    body = BAR
    used = dict.fromkeys(result.version(current) for _, result in marked)
    for question, model in dict.fromkeys((a.question.source, a.written.source) for a in used):
        body += f"<details open><summary>The question</summary>{typeset(question)}</details>"
        body += f"<details open><summary>A model answer</summary>{typeset(model)}</details>"
    body += "".join(_card(current, row, result, entered.ticks(row)) for row, result in marked)
    script = Path(__file__).with_name("written.js").read_text(encoding="utf-8")
    body = f'<main data-chapter="{escape(current.chapter)}">{body}</main>'
    return page(f"Written answers: {current.title}", body, script)


def _card(current: Assignment, row: Row, result: Result, ticks: list[int]) -> str:
    assignment = result.version(current)
    state = {"written": row["written"], "comment": row["comment"], "ticks": ticks}
    about = {
        "was": state,
        "answer": fingerprint(result.written),
        "stale": "changed" in row["status"],
    }
    boxes = "".join(
        f'<label><input type="checkbox" value="{marks:g}"> {typeset(line)}</label>'
        for line, marks in assignment.rubric
    )
    answer = typeset_answer(result) or "<p><i>No written answer.</i></p>"
    status = f"<p class='status'><b>{row['status']}</b>: {escape(row['details'])}</p>"
    return (
        f'<section id="{row["id"]}" data-about="{escape(json.dumps(about))}">'
        f"<h2>{escape(row['student'])}</h2><p><small>{escape(row['file'])} · tasks: "
        f"{out_of(row['automatic'], sum(assignment.tasks))}</small></p>"
        f"{status * (row['status'] != 'marked')}"
        f'<div class="beside"><div class="answer">{answer}</div><div class="marking">{boxes}'
        f'<label>Mark <input type="number" min="0" max="{assignment.written.points:g}" step="any">'
        f" of {assignment.written.points:g}</label>"
        '<textarea rows="3" placeholder="Comment" aria-label="Comment"></textarea></div></div>'
        f"{_workings(result)}</section>"
    )


def _workings(result: Result) -> str:
    """Return the student's code with what it printed for the marker, and their saved pictures."""
    if not (work := result.work):
        return ""
    parts = []
    for step, printed in zip(work.steps, result.printed or [""] * len(work.steps), strict=True):
        if step["kind"] == "own" and (code := SIGNATURE.sub("", step["source"]).strip()):
            parts.append(verbatim(result.student.hidden(code[:20_000])))
            parts += [f"<samp>{verbatim(result.student.hidden(printed))}</samp>"] * bool(printed)
    for picture in work.pictures[-MOST_PICTURES:]:
        parts.append(
            f'<img alt="A figure saved in the notebook" src="data:image/png;base64,{picture}">'
        )
    return f"<details><summary>Code, and what it printed</summary>{''.join(parts)}</details>"
