"""The lines in which a student types their name and their ID."""

import re

NAME = re.compile(r"""(?m)^NAME *= *(["'])(.*?)\1""")
# An ID may have been typed as a number, or after the quotes and not between them.
ID = re.compile(r"""(?m)^ID *= *(?:(?P<quote>["'])(?P<text>.*?)(?P=quote))? *(?P<bare>\w[\w-]*)?""")
SHORTEST_ID = 4  # characters; a shorter text, such as 100, could well be something else


def typed_id(code: str) -> str:
    """Return the last ID that code assigns, or "" if there is none."""
    typed = [(match["text"] or "").strip() or _bare(match) for match in ID.finditer(code)]
    return next(filter(None, reversed(typed)), "")


def _bare(match: re.Match[str]) -> str:
    """Return an ID that is not in quotes. A word with no digit is code, such as input()."""
    return match["bare"] if re.search(r"\d", match["bare"] or "") else ""


def signed(code: str, name: str, id: str) -> str:
    """Return code with this name and this ID in place of those that it assigns."""
    code = NAME.sub(lambda _: f"NAME = {_quoted(name)}", code)
    return ID.sub(lambda match: f"ID = {_quoted(id)}{_trailing_space(match[0])}", code)


def without_id(text: str, typed: str) -> str:
    """Return text with "[ID]" for a typed ID, and for any that a line of code assigns.

    The ID is found in any case, with or without its spaces and hyphens, and by its number alone.
    One of under four characters is hidden only after the word ID, or every "12" would be.
    """
    text = ID.sub(lambda match: 'ID = "[ID]"' if typed_id(match[0]) else match[0], text)
    characters = re.findall(r"[^\W_]", typed.lstrip("0 "))
    if not characters:
        return text
    forms = [re.escape(typed), "0*" + "[-/_ ]?".join(characters), *re.findall(r"\d{5,}", typed)]
    if len(characters) < 4:
        return re.sub(rf"(?i)(\bID\b\W*(?:is\W+)?)(?:{'|'.join(forms)})\b", r"\1[ID]", text)
    return re.sub(rf"(?i)(?<!\d)(?:{'|'.join(forms)})(?!\d)", "[ID]", text)


def is_one_slip(typed: str, meant: str) -> bool:
    """Return whether one character was changed, added or dropped, or two neighbours exchanged.

    Short IDs are never taken for slips, since nearly any two of them would be.

    >>> is_one_slip("12435", "12345"), is_one_slip("1235", "12345"), is_one_slip("54321", "12345")
    (True, True, False)
    """
    if typed == meant or len(meant) < SHORTEST_ID:
        return False
    while typed and meant and typed[0] == meant[0]:
        typed, meant = typed[1:], meant[1:]
    is_changed = typed[1:] == meant[1:]
    is_added_or_dropped = typed[1:] == meant or typed == meant[1:]
    is_exchanged = typed[:2] == meant[:2][::-1] and typed[2:] == meant[2:]
    return is_changed or is_added_or_dropped or is_exchanged


def is_only_signature(code: str) -> bool:
    """Return whether a cell does nothing but give a name and an ID."""
    return not re.sub("#.*", "", ID.sub("", NAME.sub("", code))).strip()


def _quoted(text: str) -> str:
    """Return text as Python, with double quotes if it is empty."""
    return repr(text) if text else '""'


def _trailing_space(text: str) -> str:
    """Return the spaces with which text ends."""
    return text[len(text.rstrip()) :]
