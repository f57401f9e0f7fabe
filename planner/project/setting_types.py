"""The types of settings: each takes what people type, in a file, a flag or Prefect's form."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, WithJsonSchema, WrapValidator

from ..messages import Message
from ..periods import parse_days
from ..public_holidays import holiday_year
from ..units import parse_duration, parse_share, parse_weekdays


@dataclass(frozen=True)
class Placeholder:
    """What stands for a value of this type in `--help`. Plain paths, dates and numbers need none."""

    word: str


def _or_off(value: object) -> float | None:
    return None if value is None or value is False or str(value).strip().lower() == "off" else parse_duration(value)


def _listed(value: object) -> Sequence[object]:
    return value if isinstance(value, list | tuple) else [value]


def _alone(paths: list[Path]) -> list[Path] | Path | None:
    return paths if len(paths) > 1 else next(iter(paths), None)


def _split[T](convert: Callable[[str], T]) -> Callable[[object], list[T]]:
    def split(value: object) -> list[T]:
        parts = [part.strip() for item in _listed(value) for part in str(item).replace("，", ",").split(",")]
        return [convert(part) for part in parts if part]

    return split


def _mapping(value: object) -> object:
    if not isinstance(value, list | tuple):
        return value
    if not all("=" in str(item) for item in value):
        raise ValueError(Message("invalid.columns"))
    return dict(str(item).split("=", 1) for item in value)


def _place(value: object) -> object:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else value


def _base_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ValueError(Message("invalid.url")) from None
    if parts.username or parts.password or parts.query or parts.fragment:
        # Settings are stored and shown in Prefect, so they must hold no secret.
        raise ValueError(Message("invalid.secret_in_url"))
    if parts.scheme not in ("http", "https") or not parts.hostname or port == 0:
        raise ValueError(Message("invalid.url"))
    return url.rstrip("/")


def _encoding(name: str) -> str:
    try:
        b"1234".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(Message("invalid.encoding", value=name)) from None
    return name


def _weekdays(text: str) -> str:
    parse_weekdays(text)
    return text


def _country(code: str) -> str:
    holiday_year(code, dt.date.today().year)
    return code.upper()


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise ValueError(Message("invalid.date_in_list", value=text)) from None


def _time_of_day(value: object) -> object:
    return f"0{value}" if isinstance(value, str) and value[1:2] == ":" else value


PLACE = Placeholder("LON,LAT")
_PATH_LIST = TypeAdapter(list[Path])
_TEXT_OR_NUMBER = WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}]})
_TEXT_OR_LIST = WithJsonSchema({"anyOf": [{"type": "array", "items": {"type": "string"}}, {"type": "string"}]})

Duration = Annotated[float, BeforeValidator(parse_duration), _TEXT_OR_NUMBER, Placeholder("TIME")]
DurationOrOff = Annotated[
    float | None,
    BeforeValidator(_or_off),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number"}, {"type": "null"}]}),
    Placeholder("TIME"),
]
Days = Annotated[int, BeforeValidator(parse_days), _TEXT_OR_NUMBER, Placeholder("DAYS")]
Share = Annotated[float, BeforeValidator(parse_share), _TEXT_OR_NUMBER, Placeholder("SHARE")]
# A choice and not a tick box, which Prefect's form would send as false even when it is left alone.
Switch = Annotated[
    bool, WithJsonSchema({"anyOf": [{"type": "string", "enum": ["true", "false"]}, {"type": "boolean"}]})
]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NotNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=1)]
Paths = Annotated[list[Path], BeforeValidator(_listed), _TEXT_OR_LIST]
# One path stays a Path, as programs and stored records have it from when only one could be given.
PathOrPaths = Annotated[
    Path | list[Path] | None,
    WrapValidator(lambda value, _: _alone(_PATH_LIST.validate_python([] if value is None else _listed(value)))),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}, {"type": "null"}]}),
]
Names = Annotated[list[str], BeforeValidator(_split(str)), _TEXT_OR_LIST]
Dates = Annotated[list[dt.date], BeforeValidator(_split(_date)), _TEXT_OR_LIST]
Headers = Annotated[dict[str, str], BeforeValidator(_mapping), Placeholder("FIELD=HEADER")]
Place = Annotated[str, BeforeValidator(_place), PLACE]
BaseUrl = Annotated[str, AfterValidator(_base_url), Placeholder("URL")]
Address = Annotated[str, Placeholder("URL")]
Encoding = Annotated[str, BeforeValidator(str), AfterValidator(_encoding), Placeholder("NAME")]
Folder = Annotated[Path, Placeholder("DIR")]
Weekdays = Annotated[str, BeforeValidator(_place), AfterValidator(_weekdays), Placeholder("DAYS")]
Country = Annotated[str, AfterValidator(_country), Placeholder("COUNTRY")]
TimeOfDay = Annotated[dt.time, BeforeValidator(_time_of_day), WithJsonSchema({"type": "string"})]
