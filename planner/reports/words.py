"""The published files' words in one language, from the `report_*.toml` topics of the catalogue."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, lru_cache

from babel.dates import format_date

from ..messages import Language, joined, translated
from ..messages.message import CATALOGUE, topic_entries
from ..plans.terms import Terms


@dataclass(frozen=True)
class Words:
    """Gives plain text. Whoever writes it into a file escapes it for that file."""

    lang: Language
    terms: Terms = field(default_factory=Terms)

    def __call__(self, name: str, /, **arguments: object) -> str:
        if all(type(value) in (int, str) for value in arguments.values()):  # a county's sheets repeat these very often
            return _remembered(self.lang, self.terms.routes, name, **arguments)
        return self.text(self.terms(_codes_by_name()[name], **arguments))

    def text(self, message: str) -> str:
        """A message that the plan holds, such as a warning."""
        return translated(message, self.lang)

    def sentence(self, message: str) -> str:
        """A message that is a phrase, such as a reason, with a capital letter and a full stop."""
        text = self.text(message).rstrip(".。")
        return self("as_sentence", text=text[:1].upper() + text[1:])

    def duration(self, seconds: float) -> str:
        """To the nearest minute."""
        hours, minutes = divmod(int(seconds + 30) // 60, 60)
        if hours:
            return self("hours_minutes" if minutes else "hours", hours=hours, minutes=minutes)
        return self("under_a_minute") if seconds and not minutes else self("minutes", minutes=minutes)

    def day_length(self, seconds: int) -> str:
        """Always with hours and minutes, so that days line up."""
        hours, minutes = divmod((seconds + 30) // 60, 60)
        return self("hours_minutes", hours=hours, minutes=minutes)

    def date(self, day: dt.date) -> str:
        return format_date(day, self("date_pattern"), locale=self.lang)

    def listed(self, items: Iterable[str]) -> str:
        return self("list_separator").join(filter(None, items))

    def sentences(self, items: Iterable[str]) -> str:
        return self.text(joined(items))


@lru_cache(maxsize=20_000)
def _remembered(lang: Language, routes: bool, name: str, /, **arguments: object) -> str:
    return translated(Terms(routes)(_codes_by_name()[name], **arguments), lang)


@cache
def _codes_by_name() -> dict[str, str]:
    topics = [path.stem for path in CATALOGUE.glob("report_*.toml")]
    return {name: f"{topic}.{name}" for topic in topics for name in topic_entries(topic)}
