"""`warnings.txt`: every warning in full, where the terminal and the report shorten them."""

from collections.abc import Iterable
from pathlib import Path

from ..files import write_text
from ..messages import Language, Message, translated
from ..messages.brief import briefly, full_list, is_shortened, without_rest
from ..sites.bad_rows import skipped_rows
from .records import recorded_warnings

WARNINGS_FILE = "warnings.txt"


def write_warnings_file(folder: Path, lang: Language) -> Path:
    """The file is there only while it has more to say than the report."""
    path, warnings = folder / WARNINGS_FILE, recorded_warnings(folder)
    if not is_shortened(warnings):
        path.unlink(missing_ok=True)
        return path
    text = f"{translated(full_list(warnings), lang)}\n"
    if not path.is_file() or path.read_text(encoding="utf-8", errors="replace") != text:
        write_text(path, text)
    return path


def for_the_plan(warnings: Iterable[Message]) -> list[str]:
    """A plan is stored again with each change, so it keeps only what the report shows. That is every skipped row."""
    distinct = list(dict.fromkeys(warnings))
    skipped = dict.fromkeys(skipped_rows(distinct))
    others = [warning for warning in distinct if warning not in skipped]
    pointer = [Message("common.full_list_in_output", file=WARNINGS_FILE)] if is_shortened(others) else []
    return [*map(without_rest, briefly(others)), *pointer, *skipped]
