"""A student's written answer as HTML, with its pictures in place."""

import re
from html import escape

from ...autograde.results import Result
from ...intake.pictures import Picture
from ...intake.students import Student
from .images import data_uri
from .text import typeset

MOST_PICTURES = 20  # shown in one answer

# While the text is typeset, each picture is stood in for by one character of Unicode's private
# use. So neither Markdown nor the hiding of names ever sees base 64, or a picture's file name.
FIRST_STAND_IN = 0xF0000
STAND_IN = re.compile("[\U000f0000-\U000ffffd]")
# A tag or a formula is matched whole, so that no picture is put inside one.
MARKUP_OR_STAND_IN = re.compile(rf"<math\b.*?</math>|<[^>]*>|{STAND_IN.pattern}", re.DOTALL)

CAPTIONS = {
    "attachment": "Attached to the answer, but not placed in its text:",
    "output": "Drawn by a code cell under the question, as it was saved in the notebook:",
}
STYLE = "max-width:100%;background:white"  # a sketch may be dark lines on nothing


def typeset_answer(result: Result, index: int) -> str:
    """Return the written answer with this index as HTML in which nothing can act, or "" if blank.

    If marking is anonymous, the student's name is hidden in its text. A picture that cannot be
    shown leaves a note, and so does one that is only linked to.
    """
    html = ""
    count = 0
    for passage in result.reply(index).passages:
        markdown = ""
        pictures: dict[str, str] = {}  # the HTML for each stand-in
        for piece in passage.pieces():
            if isinstance(piece, str):
                markdown += result.student.hidden(STAND_IN.sub("", piece))
                continue
            count += 1
            if count <= MOST_PICTURES:
                stand_in = chr(FIRST_STAND_IN + count)
                pictures[stand_in] = _picture(piece, result.student)
                markdown += stand_in if piece.origin == "text" else ""
        html += _with_pictures(typeset(markdown), pictures)
    if count > MOST_PICTURES:
        html += _note(f"Only {MOST_PICTURES} of {count} pictures are shown. Open the notebook.")
    return html


def _with_pictures(html: str, pictures: dict[str, str]) -> str:
    """Put each picture in place of its stand-in, or at the end if it has no place in the text."""
    waiting = dict(pictures)

    def replacement(match: re.Match[str]) -> str:
        """Return a stand-in's picture, once only, or else the markup without any stand-in."""
        return waiting.pop(match[0], STAND_IN.sub("", match[0]))

    html = MARKUP_OR_STAND_IN.sub(replacement, html)
    return html + "".join(f"<p>{picture}</p>" for picture in waiting.values())


def _picture(picture: Picture, student: Student) -> str:
    """Return a picture's HTML, or a note that says why it is not shown."""
    if picture.link:
        # A file's path often has its owner's name in it, in a form that `hidden` would miss.
        link = "" if student.is_anonymous else f": {picture.link[:700]}"
        return _note(f"A picture is linked to, but was not handed in within the notebook{link}")
    uri = data_uri(picture.content)
    if uri is None:
        return _note(
            "A picture or file here cannot be shown: it is damaged, too large, or not a PNG, JPEG, "
            "GIF, WebP or BMP. Open the notebook to see it."
        )
    image = f'<img alt="A picture in the written answer" style="{STYLE}" src="{uri}">'
    caption = CAPTIONS.get(picture.origin)
    return f"<small>{caption}</small><br>{image}" if caption else image


def _note(text: str) -> str:
    """Return a remark of ours, set off from the student's words."""
    return f"<mark>[{escape(text)}]</mark>"
