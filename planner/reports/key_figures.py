"""What a supervisor must see first, for the top of the page and of the workbook."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..messages import Message
from ..plans.document import Horizon, PlanDocument, Site, SpanSaving, qualifier
from ..plans.due_status import overdue_and_due
from ..plans.fixing import (
    cost_of_fixing,
    fixing_warnings,
    is_all_fixed,
    only_fixed_are_unbalanced,
    pinned_count,
    what_is_fixed,
)
from ..plans.shortfall import remedy
from ..plans.timetable import share_of_day, totals, workdays_s
from .due import teams_on
from .sections import describe_wholeness, section_counts
from .words import Words

Tone = Literal["good", "plain", "warn", "bad"]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str
    tone: Tone = "plain"
    section: str | None = None  # the part of the page that tells more


def key_figures(document: PlanDocument, words: Words) -> list[KeyFigure]:
    if document.horizon:
        return [
            *_due_figures(document, document.horizon, words),
            *_sections(document, words),
            *_fixed(document, words),
            *_likely_saving(document, words),
        ]
    found = [_teams(document, words), *_sections(document, words)]
    if document.teams:
        found += [_longest(document, words), _shortest(document, words)]
    found.append(_left_out(document, words))
    if document.crews and any(team.day for team in document.teams):
        found.append(_crews(document, words))
    if document.span_saving and document.teams:
        found.append(_saving(document, document.span_saving, words))
    return found + _fixed(document, words) + _likely_saving(document, words)


def _likely_saving(document: PlanDocument, words: Words) -> list[KeyFigure]:
    saved = document.likely_teams_saved
    return [KeyFigure(words("likely_saving"), words("teams_saved", n=saved), words("try_compare"))] if saved else []


def _due_figures(document: PlanDocument, horizon: Horizon, words: Words) -> list[KeyFigure]:
    overdue, due = overdue_and_due(document, horizon)
    found = [
        _overdue(overdue, horizon, words),
        _due(document, due, horizon, words),
        _next_day(document, horizon, words),
    ]
    available = horizon.crew_days or (document.crews or 0) * len(horizon.working_days)
    pylons = totals(document.teams).pylons
    note = words("crew_days_of", n=available, pylons=words("pylons_n", n=pylons))
    if document.late:
        note = words.sentences([words.sentence(note), words.text(remedy(document, horizon))])
    tone: Tone = "warn" if document.late else "plain"
    found.append(KeyFigure(words("crew_days"), str(len(document.teams)), note, tone, "calendar" if pylons else None))
    return found + ([_left_out(document, words)] if document.unplanned else [])


def _overdue(overdue: Sequence[Site], horizon: Horizon, words: Words) -> KeyFigure:
    label = words("status_overdue")
    if overdue and (oldest := overdue[0].due):
        return KeyFigure(label, f"{len(overdue):,}", words("overdue_since", date=words.date(oldest)), "bad", "late")
    return KeyFigure(label, "0", words("none_overdue", date=words.date(horizon.today)), "good")


def _due(document: PlanDocument, due: Sequence[Site], horizon: Horizon, words: Words) -> KeyFigure:
    label, count, until = words("falling_due"), f"{len(due):,}", words.date(horizon.until)
    if late := {site.index for site in due} & {site.index for site in (*document.late, *document.unplanned)}:
        return KeyFigure(label, count, words("not_all_in_time", date=until, n=len(late)), "bad", "late")
    return KeyFigure(label, count, words("all_in_time", date=until), "good", "due")


def _next_day(document: PlanDocument, horizon: Horizon, words: Words) -> KeyFigure:
    date, teams = horizon.next_working_day, teams_on(document, horizon.next_working_day)
    label = words("tomorrow" if (date - horizon.today).days == 1 else "next_working_day")
    note = " · ".join([words.date(date), words("pylons_n", n=totals(teams).pylons)])
    return KeyFigure(label, words("crews_n", n=len(teams)), note, section="next-days")


def _teams(document: PlanDocument, words: Words) -> KeyFigure:
    label, count, bound = words("teams"), str(len(document.teams)), document.min_teams_bound
    if not document.teams:
        return KeyFigure(label, count, words("nothing_to_plan"))
    if is_all_fixed(document):
        return KeyFigure(label, count, words("all_fixed"))
    only = qualifier(document.team_conditions)
    if document.proven_minimal and not (document.overtime_seconds and document.teams_asked):
        return KeyFigure(label, count, words("proven", only=only), "good")
    if document.teams_asked:
        return KeyFigure(label, count, words("teams_asked", asked=document.teams_asked, bound=bound, only=only))
    if document.halts and bound == len(document.teams):
        return KeyFigure(label, count, words("fewest_for_halts", bound=document.halts.min_teams_bound, only=only))
    return KeyFigure(label, count, words("not_proven", bound=bound, only=only))


def _sections(document: PlanDocument, words: Words) -> list[KeyFigure]:
    count, note = section_counts(document)[0], words.sentences(describe_wholeness(document))
    return [KeyFigure(words("sections"), f"{count:,}", note)] if count else []


def _fixed(document: PlanDocument, words: Words) -> list[KeyFigure]:
    if (what := what_is_fixed(document)) is None:
        return []
    pylons = words("pylons_n", n=sum(map(pinned_count, document.teams)))
    note = words.sentences([words.sentence(what), cost_of_fixing(document) or ""])
    return [KeyFigure(words("fixed_by_you"), pylons, note, "warn" if fixing_warnings(document) else "plain")]


def _longest(document: PlanDocument, words: Words) -> KeyFigure:
    late, overtime = (
        sum(team.overtime_seconds > 0 for team in document.teams),
        words.duration(document.overtime_seconds),
    )
    *shorter, workday_s = workdays_s(document)
    if shorter:
        value = f"{max(share_of_day(document, team) for team in document.teams):.0%}"
        note = words("over_own_workdays", n=late, overtime=overtime) if late else words("within_own_workdays")
        return KeyFigure(words("fullest_day"), value, note, "bad" if late else "good")
    label, value = words("longest_day"), words.day_length(max(team.seconds for team in document.teams))
    reserve_s = round(document.reserve_seconds * workday_s / document.workday_seconds)
    if late:
        usable = words.duration(workday_s - reserve_s)
        return KeyFigure(label, value, words("over_workday", n=late, workday=usable, overtime=overtime), "bad")
    key = "with_reserve" if reserve_s else "within_workday"
    note = words(key, workday=words.duration(workday_s), reserve=words.duration(reserve_s))
    return KeyFigure(label, value, note, "good")


def _shortest(document: PlanDocument, words: Words) -> KeyFigure:
    label, value = words("shortest_day"), words.day_length(min(team.seconds for team in document.teams))
    note, tone = _balance(document, words)
    *shorter, workday_s = workdays_s(document)
    if shorter:
        label, value = words("lightest_day"), f"{min(share_of_day(document, team) for team in document.teams):.0%}"
        note = words("on_longest_workday", workday=words.duration(workday_s), note=note)
    if only_fixed_are_unbalanced(document):
        note = words.sentences([words.sentence(note), Message("fixing.only_fixed_unbalanced")])
    return KeyFigure(label, value, note, tone)


def _balance(document: PlanDocument, words: Words) -> tuple[str, Tone]:
    gap = words.duration(document.range_seconds)
    if len(document.teams) == 1:
        return words("single_day"), "plain"
    if document.balance_seconds is None:
        return words("balance_off", range=gap), "plain"
    limit = words.duration(document.balance_seconds)
    if document.balanced:
        return words("balanced", range=gap, limit=limit), "good"
    return words("not_balanced", range=gap, limit=limit), "warn"


def _left_out(document: PlanDocument, words: Words) -> KeyFigure:
    label, planned = words("left_out"), totals(document.teams).pylons
    if not document.unplanned and not document.done:
        return KeyFigure(label, "0", words("all_planned", n=planned), "good")
    causes = Counter(site.cause for site in document.unplanned)
    counts = [words(f"count_{cause}", n=count) for cause, count in causes.most_common()]
    counts += [words("planned_n", n=planned), words("done_n", n=len(document.done)) if document.done else ""]
    if document.unplanned:
        return KeyFigure(label, f"{len(document.unplanned):,}", words.listed(counts), "bad", "left-out")
    return KeyFigure(label, "0", words.listed(counts), "good", "done")


def _crews(document: PlanDocument, words: Words) -> KeyFigure:
    parts = [words("crews_days", n=max(team.day or 0 for team in document.teams))]
    if dates := sorted({team.date for team in document.teams if team.date}):
        first, last = words.date(dates[0]), words.date(dates[-1])
        parts.append(first if first == last else words("date_range", first=first, last=last))
    return KeyFigure(words("crews"), str(document.crews), words.listed(parts), section="calendar")


def _saving(document: PlanDocument, plain: SpanSaving, words: Words) -> KeyFigure:
    teams, seconds = plain.plain_teams - len(document.teams), plain.plain_total_seconds - document.total_seconds
    note = words("against_plain", n=plain.plain_teams, total=words.duration(plain.plain_total_seconds))
    value = words.duration(seconds) if teams == 0 and seconds > 0 else words("nothing_saved")
    if teams > 0:
        value = words("teams_saved", n=teams)
        note = words.sentences([words("time_saved", time=words.duration(seconds)) if seconds > 0 else "", note])
    walked = any(stop.by == "span" for team in document.teams for stop in team.stops)
    return KeyFigure(words("span_saving"), value, note, section="spans" if walked else None)
