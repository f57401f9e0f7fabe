"""A name from the user's list stays text wherever it is put."""

import re
import unicodedata

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MARKUP = re.compile(r"[\\`*_\[\]<>|~&#@]|^[-+=]|(?<=www)\.|:(?=//)")
_LIST_NUMBER = re.compile(r"^\d+(?=[.)]( |$))")


def markdown_text(name: str) -> str:
    """Text that Markdown shows as it is, also in a table cell, and never as markup or HTML."""
    one_line = " ".join(xml_text(name).split())
    # With backslashes, because Prefect's UI shows character references as they are written.
    escaped = _MARKUP.sub(lambda mark: f"\\{mark[0]}", one_line)
    return _LIST_NUMBER.sub(lambda number: f"{number[0]}\\", escaped)


def xml_text(name: str) -> str:
    """Text without the characters that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", name)


def text_width(text: str) -> int:
    """In Latin letters: a Chinese character is two wide."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def csv_text(name: str) -> str:
    """Text that a spreadsheet will not take for a formula when it opens a CSV file."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else name
