"""The terminal's language. It is found before anything is checked, so that faults in the settings are in it too."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import LANGUAGES, Language
from pylonplan.planner.project.settings_file import SETTINGS_FILE, overlay, read_settings, validated


def language_of(words: Sequence[str], folder: Path) -> Language:
    """That of `--lang` among the command's words, or the one that `replan` keeps, or the one in the folder's file."""
    chosen = _flag(words, "--lang") or _kept_by_replan(words, folder) or language_in_file(folder)
    return next((lang for lang in LANGUAGES if lang == chosen), "en")


def _flag(words: Sequence[str], name: str) -> str | None:
    parts = [part for word in words for part in (word.split("=", 1) if word.startswith("--") else [word])]
    return next((value for part, value in pairwise(parts) if part == name), None)


def _kept_by_replan(words: Sequence[str], folder: Path) -> str | None:
    if not words or words[0] != "replan":
        return None
    from pylonplan.planner.project.records import read_record

    with suppress(InputError):  # the command itself reports it
        given = _flag(words, "--out")
        out = folder / overlay(read_settings(folder), validated({"out": given} if given else {})).out.expanduser()
        for each in [out, *sorted(out.glob("offices/*"))]:
            if record := read_record(each, "publish"):
                return record.flags.lang if "lang" in record.flags.model_fields_set else None
    return None


def language_in_file(folder: Path) -> str | None:
    """Found by its line, since the file may be broken elsewhere or be saved in another encoding."""
    try:
        content = (folder / SETTINGS_FILE).read_bytes().replace(b"\0", b"").decode("ascii", errors="ignore")
    except OSError:
        return None
    found = re.search(r"""^\s*["']?lang["']?\s*=\s*["']?(\w+)""", content, re.MULTILINE)
    return found[1] if found else None
