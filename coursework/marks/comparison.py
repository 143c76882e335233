"""Telling a cell that a person changed from one that a spreadsheet only saved differently."""

import contextlib
import re

from ..platforms.names import words
from ..text import number
from .columns import ONE_ANSWER, ColumnKinds
from .sheet import normalised


def is_unchanged(column: str, before: str, now: str, kinds: ColumnKinds = ONE_ANSWER) -> bool:
    """Return whether the text `now` is what a spreadsheet may have made of the text `before`."""
    if before == now:
        return True
    if number(before) is not None and number(before) == number(now):
        # A spreadsheet drops the zeros of 007, but only a person would put them back.
        has_zeros = re.match(r"0\d", now)
        is_mark = kinds.is_numeric(column) or column == "out of"
        return is_mark or kinds.is_added(column) and not has_zeros
    before = normalised(before).strip()
    return now in (before, before.removeprefix("'")) or _is_garbled(before, now)


def _is_garbled(before: str, now: str) -> bool:
    """Return whether `now` is `before` with only the damage that a wrong code page does."""
    if before.isascii():
        return False
    with contextlib.suppress(UnicodeError):  # UTF-8 that was opened as Windows-1252
        if now.encode("cp1252").decode("utf-8") == before:
            return True
    # A letter that the code page lacks is saved as a question mark, and an emoji as one or two.
    for marks_for_emoji in ("?", "??"):
        pattern = "".join(_letter_or_mark(letter, marks_for_emoji) for letter in before)
        if re.fullmatch(pattern, now):
            return True
    return False


def _letter_or_mark(letter: str, marks_for_emoji: str) -> str:
    """Return a pattern for one letter, or for the question marks that may stand in for it."""
    if letter.isascii():
        return re.escape(letter)
    marks = marks_for_emoji if ord(letter) > 0xFFFF else "?"
    return f"(?:{re.escape(letter)}|{re.escape(marks)})"


def may_have_lost_letters(before: str, now: str) -> bool:
    """Return whether a text that was edited also has question marks where letters may have been."""
    lacks_letters = any(not letter.isascii() and letter not in now for letter in before)
    return "???" in now or "?" in now and lacks_letters


def is_same_name(first: str, second: str) -> bool:
    """Return whether two names may be one person's: all the words of one are in the other.

    Case, accents and order make no difference, so "lee, ann" is "Ann Marie Lée".
    """
    if _is_garbled(first, second) or _is_garbled(second, first):
        return True
    fewer, more = sorted((set(words(first)), set(words(second))), key=len)
    return fewer <= more if fewer else first == second
