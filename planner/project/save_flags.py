"""`--save`: writing flags into pylonplan.toml, whose comments and order stay."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from ..files import whole_file
from .settings import Settings, public_name
from .settings_file import SETTINGS_FILE, SETTINGS_FORMAT, overlay, portable, read_settings


def save_flags(folder: Path, flags: Settings, typed: Mapping[str, Any], removed: Iterable[str] = ()) -> None:
    """`typed` has the flags as they were typed, so that 5m is not saved as 300."""
    path = (folder / SETTINGS_FILE).resolve()
    content = path.read_bytes() if path.exists() else f"format = {SETTINGS_FORMAT}\n".encode()
    before, flags = read_settings(folder), portable(flags, folder)
    text = content.decode("utf-8-sig").replace("\r\n", "\n").removesuffix("\n") + "\n"
    for name in before.model_fields_set - overlay(before, flags).model_fields_set:  # `osm`, when --provider is saved
        text = _commented_out(text, name)
    document = tomlkit.parse(text)
    for name in (name for name in Settings.model_fields if name in flags.model_fields_set):
        document[_key(text, name)] = _value(flags, name, typed.get(name))
    for name in removed:
        document.pop(_key(text, name), None)
    text = tomlkit.dumps(document).replace("\n", "\r\n" if b"\r\n" in content else "\n")
    with whole_file(path) as draft:
        draft.write_bytes(text.encode("utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"))


def _key(text: str, name: str) -> str:
    """The setting's name as the file already spells it, if it does."""
    spellings = (key for key in tomllib.loads(text) if key.replace("-", "_") in (name, public_name(name)))
    return next(spellings, public_name(name))


def _commented_out(text: str, name: str) -> str:
    key = _key(text, name)
    value = tomlkit.item(tomlkit.parse(text)[key]).as_string()
    entry = rf"""^[ \t]*["']?{re.escape(key)}["']?[ \t]*=[ \t]*{re.escape(value)}"""
    return re.sub(entry, lambda found: "# " + found[0].replace("\n", "\n# "), text, count=1, flags=re.MULTILINE)


def _value(flags: Settings, name: str, typed: object) -> Any:
    value = getattr(flags, name)
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(value)
        return table
    if isinstance(value, list):
        return [_plain(item) for item in value]
    is_in_words = isinstance(typed, str) and not re.fullmatch(r"[\d.]+", typed)
    return typed if is_in_words and not isinstance(value, Path) else _plain(value)


def _plain(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, Path):
        return value.as_posix()
    return value if isinstance(value, int | float) else "off" if value is None else str(value)
