"""Reading settings from `pylonplan.toml` and laying flags over them."""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from ..errors import InputError
from ..files import check_format, unreadable
from ..messages import Message, joined, message_of
from .setting_types import Placeholder
from .settings import Settings, flag, public_name

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

SETTINGS_FILE = "pylonplan.toml"
SETTINGS_FORMAT = 1
# Choosing one of these overrides the file's choice of its rivals.
RIVALS = {
    "osm": ("provider",),
    "provider": ("osm",),
    "office": ("offices",),
    "offices": ("office",),
    "crews": ("crew_list",),
    "crew_list": ("crews",),
}
# Pydantic's names for its faults, and the first words of those that are about a type.
_LIMIT_FAULTS = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")
_TYPE_FAULTS = ("int", "float", "finite", "bool", "string", "path", "date", "time", "dict")
_UNITS = (("h", 3600), ("m", 60))


def validated(values: Mapping[str, Any], *, source: str | None = None) -> Settings:
    """Settings from raw values, or an InputError with every fault. Without `source` they are flags."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        faults = [_placed(fault, source) for fault in error.errors()]
    raise InputError(joined(faults, "line"))


def _placed(fault: "ErrorDetails", source: str | None) -> Message:
    name = str(fault["loc"][0])
    place = f"{source}: {name}" if source else f"--{name.replace('_', '-')}"
    return Message("invalid.at", place=place, fault=_reworded(fault))


def _reworded(fault: "ErrorDetails") -> Message:
    """Pydantic's fault in the catalogue's words, since pydantic has only English."""
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return message_of(context["error"])
    if kind == "extra_forbidden":
        near = difflib.get_close_matches(str(fault["loc"][0]), list(map(public_name, Settings.model_fields)), n=1)
        return Message("invalid.misspelt", near=near[0]) if near else Message("invalid.unknown")
    if kind == "literal_error":
        return Message("invalid.choice", choices=re.findall("'(.*?)'", context["expected"]))
    if kind in _LIMIT_FAULTS:
        return Message(f"invalid.{kind}", **{name: f"{limit:.12g}" for name, limit in context.items()})
    expected = kind.partition("_")[0]
    return Message(f"invalid.{expected}") if expected in _TYPE_FAULTS else Message("invalid.other", detail=fault["msg"])


def read_settings(folder: Path) -> Settings:
    """The settings in a folder's file, or the defaults where it has none."""
    path = folder / SETTINGS_FILE
    if not path.exists():
        return Settings()
    try:
        text = path.read_text(encoding="utf-8-sig")
        values = tomllib.loads(text)
    except UnicodeDecodeError:
        raise InputError(Message("invalid.not_utf8", path=path)) from None
    except OSError as error:
        raise InputError(unreadable(path, error)) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(path, text, error)) from None
    check_format(path, values.pop("format", SETTINGS_FORMAT), SETTINGS_FORMAT)
    return validated({name.replace("-", "_"): value for name, value in values.items()}, source=SETTINGS_FILE)


def _syntax_fault(path: Path, text: str, error: tomllib.TOMLDecodeError) -> Message:
    advice = Message("invalid.toml_advice")
    if place := re.search(r"line (\d+), column (\d+)", str(error)):  # tomllib has no fields for these before 3.14
        return Message("invalid.toml_at", path=path, line=place[1], column=place[2], advice=advice)
    return Message("invalid.toml_at_end", path=path, line=len(text.splitlines()), advice=advice)


def overlay(base: Settings, top: Settings) -> Settings:
    """`base` with everything that `top` sets."""
    chosen = {name: getattr(top, name) for name in top.model_fields_set}
    values = {name: getattr(base, name) for name in base.model_fields_set}
    if base.provider and top.provider and base.provider != top.provider:  # a key must not go to another's address
        values = {name: value for name, value in values.items() if name not in ("url", "foot_url")}
    for name, rivals in RIVALS.items():
        if chosen.get(name) not in (None, values.get(name)):
            values = {key: value for key, value in values.items() if key not in rivals}
    return Settings.model_validate(values | chosen)


def part_of(settings: Settings, fields: Iterable[str]) -> Settings:
    """What `settings` sets of these fields."""
    return Settings.model_validate({name: getattr(settings, name) for name in settings.model_fields_set & set(fields)})


def without(settings: Settings, fields: Iterable[str]) -> Settings:
    return part_of(settings, settings.model_fields_set - set(fields))


def with_paths(settings: Settings, change: Callable[[Path], Path]) -> Settings:
    """The same settings with every path that is set changed."""

    def changed(value: Any) -> Any:
        if isinstance(value, list):
            return [changed(item) for item in value]
        return change(value) if isinstance(value, Path) else value

    return settings.model_copy(update={name: changed(getattr(settings, name)) for name in settings.model_fields_set})


def anchored(settings: Settings, folder: Path) -> Settings:
    """With absolute paths, a relative one starting at `folder`."""
    return with_paths(settings, lambda path: folder / path.expanduser())


def portable(settings: Settings, folder: Path) -> Settings:
    """With the paths inside `folder` starting there, so that a copy of the folder reads its own files."""

    def relative(path: Path) -> Path:
        for inner, outer in ((path, folder), (path.parent.resolve() / path.name, folder.resolve())):
            if inner.is_relative_to(outer):
                return inner.relative_to(outer)
        return path

    return with_paths(anchored(settings, folder), relative)


def spelled(settings: Settings, folder: Path) -> str:
    """What these settings set, as the flags that one would type in `folder`."""
    values, words = portable(settings, folder).model_dump(mode="json", by_alias=False), []
    for name, value in values.items():
        if isinstance(value, bool):
            words.append(flag(name) if value else flag(name).replace("--", "--no-"))
        elif value and Placeholder("TIME") in Settings.model_fields[name].metadata:
            words += [flag(name), _duration(value)]
        else:
            words += [flag(name), *(f'"{word}"' if " " in word else word for word in _words(value))]
    return " ".join(words)


def _duration(seconds: float) -> str:
    return next((f"{seconds / size:.0f}{unit}" for unit, size in _UNITS if seconds % size == 0), f"{seconds:.12g}")


def _words(value: object) -> list[str]:
    if isinstance(value, dict):
        return [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, list):
        return [str(item) for item in value]
    return ["off" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)]
