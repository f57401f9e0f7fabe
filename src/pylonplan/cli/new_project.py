"""`pylonplan init`: a project folder with the example, and with empty tables to fill in."""

import shutil
import sys
import sysconfig
from pathlib import Path

from pylonplan.planner.errors import InputError
from pylonplan.planner.files import reason_of
from pylonplan.planner.messages import Language, Message, translated
from pylonplan.planner.reports.blank_tables import BLANK_TABLES, write_blank_table

_PACKAGE = Path(__file__).parents[1]
# A wheel carries a copy of the checkout's own example project.
_TEMPLATE = _PACKAGE / "example" if (_PACKAGE / "example").is_dir() else _PACKAGE.parents[1]
_COMMENTS = (
    *("settings", "paths", "inputs", "office", "records", "datum", "dem", "provider"),
    *("inspect", "workday", "balance", "schedule"),
)


def make_project(folder: Path, lang: Language) -> None:
    """Raises InputError, having written nothing, if one of its files is already there."""
    sources = [_TEMPLATE / "pylonplan.toml", _TEMPLATE / "prefect.yaml", *sorted((_TEMPLATE / "data/raw").rglob("*"))]
    copies = {source: folder / source.relative_to(_TEMPLATE) for source in sources if source.is_file()}
    blanks = {name: folder / translated(Message(f"new_project.{name}_file"), lang) for name in BLANK_TABLES}
    if taken := [str(path) for path in (*copies.values(), *blanks.values()) if path.exists()]:
        raise InputError(Message("terminal.would_overwrite", files=taken))
    try:
        for path in (*copies.values(), *blanks.values()):
            path.parent.mkdir(parents=True, exist_ok=True)
        for source, copy in copies.items():
            shutil.copyfile(source, copy)
        for name, path in blanks.items():
            write_blank_table(name, path, lang)
        write_launcher(folder, lang)
        if lang != "en":
            _translate_settings(folder / "pylonplan.toml", lang)
    except OSError as error:
        raise InputError(Message("terminal.cannot_make_project", folder=folder, reason=reason_of(error))) from None


def write_launcher(folder: Path, lang: Language) -> None:
    """A file to double-click on Windows, which opens the planner's page. One that is there stays."""
    path, lines = folder / translated(Message("app.launcher_file"), lang), ["@echo off"]
    if sys.platform == "win32":  # this installation need not be on the PATH, and its own path need not be ASCII
        lines += ["chcp 65001 >nul", f'set "PATH=%PATH%;{sysconfig.get_path("scripts").replace("%", "%%")}"']
    lines += ['pylonplan open "%~dp0."', "if errorlevel 1 pause", ""]
    if not path.exists():
        path.write_bytes("\r\n".join(lines).encode())


def _translate_settings(path: Path, lang: Language) -> None:
    text = path.read_text(encoding="utf-8").replace('# lang = "zh"', f'lang = "{lang}"')
    for name in _COMMENTS:
        comment = Message(f"new_project.comment_{name}")
        text = text.replace(f"# {comment}", f"# {translated(comment, lang)}")
    path.write_text(text, encoding="utf-8")
