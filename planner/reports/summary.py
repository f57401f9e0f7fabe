"""A plan in a few sentences and tables, for the terminal and for Prefect's artifacts.

Every sentence, heading and cell is a message, or else a name or a figure. Whoever shows one translates it.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..messages import Message, counted, joined
from ..plans.document import Horizon, PlanDocument, SpanSaving, Team, qualifier
from ..plans.due_status import overdue_and_due
from ..plans.fixing import cost_of_fixing, fixed_mark, is_all_fixed, only_fixed_are_unbalanced, what_is_fixed
from ..plans.shortfall import in_minutes, shortfall
from ..plans.terms import Terms
from ..plans.timetable import label, share_of_day, workday_s, workdays_s
from ..units import clock
from .halt_notes import halt_counts
from .sections import describe_sections, sections_text

if TYPE_CHECKING:
    from .province import OfficeOutcome

type Row = dict[str, str]  # cells by their heading


class Summary(NamedTuple):
    notice: Message | None  # says that the plan is an estimate; it is shown first
    headline: Message
    details: list[Message]


def summary_of(document: PlanDocument) -> Summary:
    notice = Message("summary.estimate") if document.estimate else None
    sections = list(filter(None, [describe_sections(document), _fixing(document)]))
    last = [*_reasons(document), *_likely_saving(document)]
    if horizon := document.horizon:
        details = [_due_counts(document, horizon), *sections, *halt_counts(document), *last]
        return Summary(notice, headline(document), details)
    return Summary(notice, headline(document), [*sections, *_details(document), *last] if document.teams else [])


def sentences(document: PlanDocument) -> list[Message]:
    """The whole summary, in the order in which it is read."""
    notice, first, details = summary_of(document)
    return [*filter(None, [notice]), first, *details]


def headline(document: PlanDocument) -> Message:
    """How many teams the plan needs, and whether that is proven."""
    if horizon := document.horizon:
        pylons = counted(sum(len(team.stops) for team in document.teams), "pylon")
        return Message(
            "horizon.headline", today=horizon.today, until=horizon.until, pylons=pylons, n=len(document.teams)
        )
    teams, bound = Terms.of(document).teams(len(document.teams)), document.min_teams_bound
    if not document.teams:
        return Message("summary.nothing_to_plan", teams=teams)
    if is_all_fixed(document):
        return Message("fixing.all_fixed", teams=teams)
    only = qualifier(document.team_conditions)
    if document.proven_minimal:
        return Message("summary.proven", teams=teams, only=only)
    if document.overtime_seconds and document.teams_asked:
        overtime = in_minutes(document.overtime_seconds)
        return Message("summary.with_overtime", teams=teams, overtime=overtime, n=bound, only=only)
    code = "summary.as_asked" if document.teams_asked else "summary.not_proven"
    return Message(code, teams=teams, n=bound, only=only)


def team_rows(document: PlanDocument) -> list[Row]:
    terms, teams = Terms.of(document), document.teams
    needed = {
        "fixed": any(map(fixed_mark, teams)),
        "workday": len(workdays_s(document)) > 1,
        "halt": any(team.halt_seconds for team in teams),
    }
    rows = (_team_cells(document, team).items() for team in teams)
    return [{terms(f"summary.{column}"): cell for column, cell in row if needed.get(column, True)} for row in rows]


def left_out_rows(document: PlanDocument) -> list[Row]:
    pylon, reason = Message("summary.left_out"), Message("summary.reason")
    return [{pylon: label(site), reason: site.reason} for site in document.unplanned]


def office_rows(outcomes: Sequence["OfficeOutcome"]) -> list[Row]:
    return [{Message("summary.office"): each.name, Message("summary.outcome"): _outcome(each)} for each in outcomes]


def _due_counts(document: PlanDocument, horizon: Horizon) -> Message:
    overdue, due = overdue_and_due(document, horizon)
    return Message("horizon.counts", overdue=len(overdue), due=len(due), until=horizon.until)


def _fixing(document: PlanDocument) -> Message | None:
    what = what_is_fixed(document)
    return what and joined([Message("fixing.you_fixed", what=what), cost_of_fixing(document)])


def _reasons(document: PlanDocument) -> list[Message]:
    return [Terms.of(document)(f"report_changes.because_{reason}") for reason in document.regrouped_for]


def _likely_saving(document: PlanDocument) -> list[Message]:
    saved = document.likely_teams_saved
    return [Message("summary.walking_on", teams=Terms.of(document).teams(saved))] if saved else []


def _details(document: PlanDocument) -> Iterator[Message]:
    several = len(document.teams) > 1
    if several:
        yield _spread(document)
    if not document.balanced:
        yield Message("fixing.only_fixed_unbalanced" if only_fixed_are_unbalanced(document) else "summary.not_balanced")
    total, bound = clock(document.total_seconds), clock(document.total_seconds_bound)
    yield Message("summary.total", total=total, bound=bound, only=qualifier(document.proof_conditions))
    if document.theorem_teams:
        yield Message("report_times.theorem", candidates=document.theorem_teams)
    # The search with shifts does not measure that price.
    is_measured = document.method == "search" and (document.balance_price_seconds or document.format < 3)
    if several and document.balance_seconds is not None and is_measured:
        yield Message("summary.balance_price", price=in_minutes(document.balance_price_seconds))
    if document.span_saving:
        yield _span_saving(document, document.span_saving)
    yield from halt_counts(document)
    if document.crews:
        days = counted(max(team.day or 0 for team in document.teams), "working day")
        yield Message("summary.campaign", crews=counted(document.crews, "crew"), days=days)
    if document.done:
        yield Message("summary.done", pylons=counted(len(document.done), "pylon"))


def _spread(document: PlanDocument) -> Message:
    if len(workdays_s(document)) > 1:
        return _spread_of_shares(document)
    days_s = [team.seconds for team in document.teams]
    days = {"shortest": clock(min(days_s)), "longest": clock(max(days_s)), "gap": in_minutes(document.range_seconds)}
    if document.balance_seconds is None:
        return Message("summary.spread", **days)
    return Message("summary.spread_with_limit", **days, limit=in_minutes(document.balance_seconds))


def _spread_of_shares(document: PlanDocument) -> Message:
    least, *_, most = sorted(share_of_day(document, team) for team in document.teams)
    days = {"least": least, "most": most, "longest": clock(workdays_s(document)[-1])}
    if document.balance_seconds is None:
        return Message("fixing.shares", **days, gap=in_minutes(document.range_seconds))
    limit = in_minutes(document.balance_seconds)
    return Message("fixing.shares_with_limit", **days, gap=in_minutes(document.range_seconds), limit=limit)


def _span_saving(document: PlanDocument, plain: SpanSaving) -> Message:
    terms = Terms.of(document)
    return Message(
        "summary.span_saving",
        teams=terms.teams(plain.plain_teams - len(document.teams)),
        hours=(plain.plain_total_seconds - document.total_seconds) / 3600,
        plain_teams=terms.teams(plain.plain_teams),
        plain_total=clock(plain.plain_total_seconds),
    )


def _team_cells(document: PlanDocument, team: Team) -> dict[str, str]:
    """By the name of their heading in `summary.toml`."""
    number = str(team.number)
    cells = {"team": Message("report_own.named_route", route=number, name=team.name) if team.name else number}
    cells["fixed"] = fixed_mark(team)
    if document.crews:
        cells["crew"] = team.crew_name or str(team.crew)
        cells["on"] = str(team.date) if team.date else Message("summary.day_n", n=team.day)
    times_s = {"day": team.seconds, "workday": workday_s(document, team)}
    if document.times.provider == "matrix":
        times_s["travel"] = team.drive_seconds
    else:
        times_s |= {"drive": team.drive_seconds, "walk": team.walk_seconds}
    times_s["halt"] = team.halt_seconds
    if document.halts and document.halts.drone:
        times_s["fly"] = team.flight_seconds
    times_s["inspect"] = team.inspect_seconds
    if document.overtime_seconds:
        times_s["over"] = team.overtime_seconds
    times = {column: clock(seconds) for column, seconds in times_s.items()}
    figures, named = {"pylons": str(len(team.stops))} | times, sections_text(team)
    return cells | {"sections": named} | figures if document.lines else cells | figures | {"stops": named}


def _outcome(outcome: "OfficeOutcome") -> Message:
    if (document := outcome.document) is None:
        return joined([Message("summary.failed"), outcome.error])
    count = headline(document) if document.teams else Message("summary.office_has_nothing")
    due = _due_counts(document, document.horizon) if document.horizon else None
    return joined([count, due, shortfall(document), Message("summary.an_estimate") if document.estimate else None])
