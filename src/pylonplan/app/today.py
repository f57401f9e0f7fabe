"""The day's work: who goes where and what is late, by the published plan, and recording what was done."""

import datetime as dt
from contextlib import suppress
from typing import NamedTuple, get_args

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from pylonplan.app.actions import Posted, Reply, action
from pylonplan.app.plan import crews_of
from pylonplan.app.visit import PageVisit, view
from pylonplan.planner.editing.crews import give_day_off, routes_on_days_off
from pylonplan.planner.editing.own_files import FieldError
from pylonplan.planner.editing.ticks import Mark, Recorded, recorded, tick
from pylonplan.planner.editing.uploads import GATHERED, gathered_files, take_out
from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import Message, joined, message_of
from pylonplan.planner.plans.document import PlanDocument, Team
from pylonplan.planner.plans.due_status import teams_by_pylon
from pylonplan.planner.plans.terms import crew_label, crew_name_in
from pylonplan.planner.plans.timetable import back_at_office_s, clock_time
from pylonplan.planner.reports.status import read_status

router = APIRouter()


class RouteState(NamedTuple):
    team: Team
    inspected: int
    not_reached: int

    @property
    def is_done(self) -> bool:
        return self.inspected == len(self.team.stops)


@view(router, "/")
def home(visit: PageVisit) -> Response:
    has_plan = visit.workspace.shown(visit.project)
    path = "/today" if visit.workspace.published(visit.project) else "/plan" if has_plan else "/setup"
    return RedirectResponse(visit.link(path), 303)


@view(router, "/today")
def today(visit: PageVisit) -> Response:
    project, day = visit.project, visit.today
    if (plan := visit.workspace.published(project)) is None:
        return visit.page("no_plan.html")
    with suppress(ValueError):
        day = dt.date.fromisoformat(visit.query.get("day", ""))
    status, now = read_status(project.top), dt.datetime.now(dt.UTC)
    alarms = [text for since, text in status.notices() if since <= now] if status else []
    try:
        records, called_off = _recorded(visit, plan, day), routes_on_days_off(project, plan)
    except InputError as error:
        records, called_off = Recorded(), set()
        alarms.append(message_of(error))
    rows = [_row(team, records) for team in sorted(plan.teams, key=lambda team: (team.day or 0, team.crew or 0))]
    dates = sorted({team.date for team in plan.teams if team.date})
    planned, due = teams_by_pylon(plan), [site for site in plan.sites() if site.due and site.due < visit.today]
    next_day = next((date for date in dates if date > day), None)
    return visit.page(
        "today.html",
        plan,
        shown=visit.workspace.shown(project),
        day=day,
        one_day=dt.timedelta(1),
        has_dates=bool(dates or plan.horizon),
        rows=[row for row in rows if row.team.date in (day, None)],
        late_rows=[row for row in rows if (row.team.date or day) < min(day, visit.today) and not row.is_done and dates],
        next_day=next_day,
        next_rows=[row for row in rows if next_day and row.team.date == next_day],
        overdue=[site for site in due if site.index not in records.inspected],
        planned=planned,
        records=records,
        earlier_ticks=[site for site in plan.sites() if site.index in records.ticked and site.index not in planned],
        alarms=alarms,
        gathered={setting: gathered_files(project, setting) for setting in GATHERED},
        crews=crews_of(plan),
        called_off=called_off,
        clock=lambda team, seconds: clock_time(team.start or visit.settings.start, seconds),
        back_at_office_s=back_at_office_s,
    )


@action(router, "/today/tick")
def record(posted: Posted) -> Reply:
    form, plan = posted.form, _published(posted)
    date, pylons = form.date("date") or posted.today, form.pylons()
    mark: Mark | None = next((each for each in get_args(Mark) if each == form.text("mark")), None)
    if whole := form.number("whole"):
        mark, pylons = "inspected", [stop.index for team in plan.teams if team.number == whole for stop in team.stops]
        known = _recorded(posted, plan, date)
        pylons = [index for index in pylons if index not in known.inspected and index not in known.ticked]
    if not (mark and pylons):
        raise InputError(Message("app_today.choose_pylons"))
    if date > posted.today:
        raise FieldError(Message("app_today.not_come_yet"), field="date")
    return Reply(notice=tick(posted.project, plan, pylons, mark, date, form.text("note")))


@action(router, "/today/off")
def day_off(posted: Posted) -> Reply:
    if (date := posted.form.date("date")) is None:
        raise FieldError(Message("invalid.date"), field="date")
    plan, crew = _published(posted), posted.form.number("crew")
    told = give_day_off(posted.project, plan, date, crew)
    who = crew_label(crew, crew_name_in(plan, crew)) if crew else Message("app_today.all_crews")
    return Reply(notice=joined([Message("app_today.day_is_off", who=who, date=date), told]))


@action(router, "/today/remove")
def remove(posted: Posted) -> Reply:
    if (setting := next(filter(posted.form.text, GATHERED), None)) is None:
        raise InputError(Message("app.not_understood"))
    path = take_out(posted.project, setting, posted.form.text(setting))
    return Reply(notice=Message("app_today.removed", file=path.name, folder=path.parent.name))


def _recorded(visit: PageVisit, plan: PlanDocument, day: dt.date) -> Recorded:
    if isinstance(listed := visit.workspace.listed(visit.project), Message):
        raise InputError(listed)
    return recorded(visit.project, plan, listed.pylons, day)


def _row(team: Team, records: Recorded) -> RouteState:
    indices = {stop.index for stop in team.stops}
    missed = indices & records.not_reached.keys() - records.inspected.keys()
    return RouteState(team, len(indices & records.inspected.keys()), len(missed))


def _published(visit: PageVisit) -> PlanDocument:
    if (plan := visit.workspace.published(visit.project)) is None:
        raise InputError(Message("app.nothing_published"))
    return plan
