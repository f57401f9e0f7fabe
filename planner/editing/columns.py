"""The columns of a pylon list, to choose from where it was not understood."""

from ..project.settings import Settings
from ..sites.positions import NEEDS_POSITION, has_position
from ..sites.pylons import list_files
from ..sites.vocabulary import PYLON_LIST
from ..tables.columns import Schema, cell, find_layout
from ..tables.findings import Findings
from ..tables.formats.encoding import text_encoding
from ..tables.sheets import load

_MOST_FILES = 5


def list_columns(settings: Settings) -> dict[str, str]:
    """Each header, as the setting `columns` takes it, with the first value below it."""
    schema, found = Schema(PYLON_LIST, has_position, NEEDS_POSITION, {}), dict[str, str]()
    with text_encoding(settings.encoding):
        files = list_files(settings.pylons)[:_MOST_FILES]
        tables = [table for path in files for table in load(path, schema, Findings())]
    for table in tables:
        layout = find_layout(table, schema)
        rows = table.rows[layout.first_row + layout.rows :]
        for column in layout.columns():
            found.setdefault(column.title, next(filter(None, (cell(row, column) for row in rows)), ""))
    return found
