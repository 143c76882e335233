"""The table in a written question or its model answer that says what earns each mark."""

import re

from .assignment import SourceError

RULE = re.compile(r"^[\s|:]*-[\s|:-]*$")  # the line under a table's headings
EXAMPLE = "| Rubric | Marks |, then |---|---|, then a line such as | Names the assumption | 2 |"


def read_rubric(text: str) -> list[tuple[str, float]]:
    """Return each line and its marks, from the tables whose last column is headed "Marks".

    A line headed "Total" is left out, and must agree with the rest.
    """
    lines = text.splitlines()
    rubric: list[tuple[str, float]] = []
    for k, line in enumerate(lines[:-1]):
        is_heading = "|" in line and RULE.match(lines[k + 1])
        if is_heading and re.fullmatch(r"(?i)\W*(?:marks?|points?)\W*", _cells(line)[-1]):
            rubric += _table(lines[k + 2 :])
    return rubric


def _table(lines: list[str]) -> list[tuple[str, float]]:
    """Return the rows of the table with which `lines` begin."""
    rows: list[tuple[str, float]] = []
    for line in lines:
        if "|" not in line:
            break
        *words, last = _cells(line)
        if not re.fullmatch(r"\d+(?:\.\d+)?", last := last.strip("* ")):
            raise SourceError(
                f"the rubric gives {last!r} as marks; put one number there, such as 1 or 0.5"
            )
        wording, so_far = "|".join(words).strip(), sum(marks for _, marks in rows)
        if wording.strip("*: ").casefold() != "total":
            rows.append((wording, float(last)))
        elif abs(float(last) - so_far) > 1e-6:
            raise SourceError(
                f"the rubric's lines add up to {so_far:g}, but its total says {last}; remove it"
            )
    return rows


def _cells(line: str) -> list[str]:
    """Return the cells of a line of a table."""
    return line.strip().removeprefix("|").removesuffix("|").split("|")
