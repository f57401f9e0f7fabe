"""The project's time zone, and the date there."""

import datetime as dt
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..errors import InputError
from ..messages import Message
from .settings import Settings


def zone_of(settings: Settings) -> ZoneInfo | None:
    try:
        return ZoneInfo(settings.timezone) if settings.timezone else None
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise InputError(Message("schedule.unknown_timezone", name=settings.timezone)) from None


def date_today(settings: Settings) -> dt.date:
    return settings.today or dt.datetime.now(zone_of(settings)).date()
