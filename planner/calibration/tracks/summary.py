"""What the tracks add up to: each day's times, the doubtful visits, and the inspection time that they suggest."""

from collections.abc import Sequence
from statistics import median

from ...messages import Message, counted, joined
from ...project.settings import Settings
from ...sites.model import Pylon
from ..model import DayTimes, DoubtfulVisit, Factor, RecordedDay, TrackFindings
from .factor import FEWEST_DAYS, fit_factor
from .judging import CrewDay
from .stopovers import BREAK_S


def recorded_day(day: CrewDay, pylons: Sequence[Pylon]) -> RecordedDay:
    """A stay far longer than the day's others holds lunch, which is no part of the workday, or else flights."""
    phone, visited = day.phones[0], sorted(day.stays_s or day.doubts)
    stays_s = [stay.seconds for stay in phone.stays if stay.on_duty]
    typical_s = round(median(stays_s or [0]))
    extras_s = [] if day.flights else [seconds - typical_s for seconds in stays_s]
    lunch_s = sum(seconds for seconds in extras_s if seconds >= max(BREAK_S, typical_s))
    real = DayTimes(
        pylons=len(day.stays_s),
        seconds=phone.seconds - lunch_s + sum(wait.break_s for wait in day.flights),
        drive_seconds=phone.drive_s,
        walk_seconds=phone.walk_s,
        inspect_seconds=sum(stays_s) - lunch_s + sum(wait.seconds for wait in day.flights),
    )
    first, last = (str(pylons[pylon].id) for pylon in (visited[0], visited[-1]))
    return RecordedDay(date=day.date, first_pylon=first, last_pylon=last, is_whole=phone.is_whole, real=real)


def doubtful_visits(days: Sequence[CrewDay], pylons: Sequence[Pylon]) -> list[DoubtfulVisit]:
    doubts = {(day.date, pylon): doubt for day in days for pylon, doubt in day.doubts.items()}
    return [
        DoubtfulVisit(index=pylon + 1, line=pylons[pylon].id.line, pylon=pylons[pylon].id.name, date=date, doubt=doubt)
        for (date, pylon), doubt in sorted(doubts.items())
    ]


def fit_inspection(days: Sequence[CrewDay], pylons: Sequence[Pylon], settings: Settings) -> Factor:
    """The stays against `--inspect`, at the pylons that have no time of their own."""
    stays_s = ([seconds for at, seconds in day.stays_s.items() if pylons[at].inspect_s is None] for day in days)
    return fit_factor([median(own) / settings.inspect for own in stays_s if own and settings.inspect])


def describe_findings(found: TrackFindings) -> Message:
    counts = {"days": counted(len(found.days), "day"), "n": found.inspections, "walks": found.recorded_walks}
    sentences = [Message("tracks.found", **counts), _describe_pace(found.pace)]
    if found.suggested_inspect_seconds:
        sentences.append(Message("tracks.suggested_inspect", minutes=found.suggested_inspect_seconds // 60))
    if found.suggested_margin is not None:
        code = "tracks.suggested_margin" if found.suggested_margin else "tracks.no_margin_needed"
        days = counted(sum(day.as_planned for day in found.days), "day")
        sentences.append(Message(code, days=days, margin=found.suggested_margin))
    return joined(sentences)


def _describe_pace(pace: Factor) -> Message:
    if pace.error_before is None:
        return Message("tracks.pace_too_few", n=pace.days, needed=FEWEST_DAYS)
    if not pace.is_supported:
        return Message("tracks.pace_unsupported", factor=pace.measured)
    return Message("tracks.pace", factor=pace.measured, before=pace.error_before, after=pace.error_after)
