"""Empty tables for a planner to fill in: a pylon list, and a record of inspections."""

from pathlib import Path

from ..messages import Language, Message, translated
from .worksheet import Rows, Workbook

# Each table's columns: the heading's name in the catalogue, and the kind of its cells. As text, 001 keeps its zeros.
BLANK_TABLES = {
    "list": {"line": "text", "pylon": "text", "lon": "number", "lat": "number", "cycle": "number", "last": "date"},
    "record": {"line": "text", "pylons": "text", "date": "date", "crew": "text", "notes": "text"},
}
_WIDTH = 20


def write_blank_table(name: str, path: Path, lang: Language) -> None:
    """It has no example rows, which could be left in by mistake. Each column explains itself when it is selected."""

    def text(key: str) -> str:
        return translated(Message(f"new_project.{key}"), lang)

    book, columns = Workbook(), BLANK_TABLES[name]
    rows = Rows(book, path.stem, [_WIDTH] * len(columns))
    rows.header([text(key) for key in columns])
    for number, (key, kind) in enumerate(columns.items()):
        rows.leave_to_fill(number, kind, text(f"{key}_hint"))
    path.write_bytes(book.content())
