"""Settings as the set-up's fields show them, and back."""

import datetime as dt
from typing import Any, get_args
from unicodedata import normalize

from pylonplan.planner.commands.compare import WAYS
from pylonplan.planner.editing.own_files import FieldError
from pylonplan.planner.editing.uploads import UPLOADED
from pylonplan.planner.errors import InputError
from pylonplan.planner.geo.datums import from_wgs84
from pylonplan.planner.messages import Message, message_of
from pylonplan.planner.project.last_flags import ONE_RUN_ONLY
from pylonplan.planner.project.settings import Settings, public_name
from pylonplan.planner.project.settings_file import validated
from pylonplan.planner.sites.offices import parse_point
from pylonplan.planner.units import UNIT_S

# A bare number in these fields has this unit, which stands beside the field.
UNITS = {"workday": "h", "inspect": "m", "balance": "m", "lunch": "m", "cycle": "d", "horizon": "d"}
_IN_THE_STEPS = {
    *("office", "datum", "epsg", "columns", "skip_bad_rows", "provider", "vehicle", "lang", "start", *UNITS),
    *("crews", "first_day", "weekdays", "holidays", "days_off", *WAYS["plain"]),
}
_NOT_HERE = {*ONE_RUN_ONLY, "out", "dask", "port"}  # the engineer's
RARE = [name for name in Settings.model_fields if name not in {*_IN_THE_STEPS, *_NOT_HERE, *UPLOADED}]
USUAL_HORIZON = "14d"


def rare_fields() -> dict[str, list[tuple[str, str]]]:
    """Each with its choices, as values and their texts. One for free text has none."""

    def choices(kind: Any) -> list[str]:
        parts = [choice for part in get_args(kind) for choice in choices(part)]
        return ["true", "false"] if kind is bool else [kind] if isinstance(kind, str) else parts

    return {name: [(each, each) for each in choices(Settings.model_fields[name].annotation)] for name in RARE}


def shown_value(settings: Settings, name: str) -> str:
    value = getattr(settings, name)
    if value is None or (name in RARE and name not in settings.model_fields_set):
        return ""
    if name in UNITS:
        return f"{value / (1 if UNITS[name] == 'd' else UNIT_S[UNITS[name]]):.6g}"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, dt.time):
        return f"{value:%H:%M}"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def way_of(settings: Settings) -> str | None:
    return next((way for way, own in WAYS.items() if all(getattr(settings, name) == own[name] for name in own)), None)


def changes_for(field: str, text: str, settings: Settings, today: dt.date) -> dict[str, object]:
    """The settings that an entry in this field sets. None removes one. Raises FieldError for a wrong entry."""
    try:
        changes = _changes(field, text, settings, today)
        validated({public_name(name): value for name, value in changes.items() if value is not None})
    except InputError as error:
        raise FieldError(_without_place(message_of(error)), field=field) from None
    return changes


def _changes(field: str, text: str, settings: Settings, today: dt.date) -> dict[str, object]:
    if field == "provider":  # an address belongs to its provider, which must never get another's key
        return {"provider": text or None, "osm": settings.osm, "url": None, "foot_url": None}
    if field == "way" and text in WAYS:
        return {name: is_on or None for name, is_on in WAYS[text].items()}
    if field == "goal":
        return {"horizon": USUAL_HORIZON, "first_day": None} if text == "cycles" else {"horizon": None}
    if field == "crews" and not (settings.horizon or (text and (settings.crews or settings.first_day))):
        return {"crews": text or None, "first_day": today + dt.timedelta(1) if text else None}
    if field.startswith("column_"):
        others = {name: title for name, title in settings.columns.items() if f"column_{name}" != field}
        chosen = {field.removeprefix("column_"): text.removeprefix("=")} if text else {}  # a bare = is no column
        return {"columns": others | chosen or None}
    if field == "clicked_office":
        return {"office": "{:.6f},{:.6f}".format(*from_wgs84(parse_point(text), settings.datum))}
    if field == "office" and text:
        parse_point(text, datum=settings.datum, epsg=settings.epsg)
    if field in UPLOADED and not text:
        return {field: None}
    if field not in (*_IN_THE_STEPS, *RARE):
        raise InputError(Message("invalid.unknown"))
    if field in UNITS and text:
        if not (number := normalize("NFKC", text).replace(",", ".")).replace(".", "", 1).isdecimal():
            raise InputError(Message("invalid.float"))
        text = number + UNITS[field]
    is_switch = Settings.model_fields[field].annotation is bool and text in ("true", "false")
    return {field: text == "true" if is_switch else text or ("off" if field == "balance" else None)}


def _without_place(message: Message) -> Message:
    """Beside its field, a fault need not name the setting."""
    parts = message.arguments.get("parts")
    fault = parts[0].arguments.get("fault") if isinstance(parts, list) and isinstance(parts[0], Message) else None
    return fault if isinstance(fault, Message) else message
