"""Looking at the plan, and changing it by hand."""

from collections.abc import Callable

from fastapi import APIRouter, Response

from pylonplan.app.actions import Posted, Reply, action
from pylonplan.app.maps import plan_map
from pylonplan.app.visit import PageVisit, PageWords, view
from pylonplan.planner.editing.drafts import discard_drafts
from pylonplan.planner.editing.own_files import FieldError
from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import Message, message_of
from pylonplan.planner.planning.by_hand import is_about_choices
from pylonplan.planner.plans.changes import changed_routes, compare
from pylonplan.planner.plans.document import PlanDocument, Team
from pylonplan.planner.plans.fixing import cost_of_fixing
from pylonplan.planner.plans.name_ranges import as_ranges
from pylonplan.planner.plans.shortfall import remedy
from pylonplan.planner.plans.terms import Terms, crew_name_in
from pylonplan.planner.plans.timetable import clock_time, workday_s
from pylonplan.planner.project.folder import Project
from pylonplan.planner.reports.key_figures import key_figures
from pylonplan.planner.sites.bad_rows import skipped_rows
from pylonplan.planner.sites.model import PylonIndex

router = APIRouter()


@view(router, "/plan")
def plan(visit: PageVisit) -> Response:
    if (shown := visit.workspace.shown(visit.project)) is None:
        return visit.page("no_plan.html")
    document, current, published = shown.plan, shown.current, visit.workspace.published(visit.project)
    before = published if shown.is_draft else None
    is_by_hand = bool(current and current.is_by_hand)
    is_proof_known = not (document.horizon or is_by_hand)
    return visit.page(
        "plan.html",
        document,
        shown=shown,
        before=before,
        changes=compare(before, document) if before and not is_by_hand else None,  # too slow for each change
        kept_html=_keeper(
            visit.workspace.remembered(
                "route items", (visit.lang, visit.settings.start, current.key if current else object()), dict
            )
        ),
        proof=key_figures(document, PageWords(visit.lang, Terms.of(document)))[0] if is_proof_known else None,
        violations=current.violations if current else [],
        remedy=remedy(document, document.horizon) if document.horizon and document.late and not is_by_hand else None,
        cost=None if is_by_hand else cost_of_fixing(document),
        broken=[each for each in document.warnings if is_about_choices(each)],
        skipped=(skipped := skipped_rows(document.warnings)),
        warnings=[each for each in document.warnings if not is_about_choices(each) and each not in skipped],
        news=changed_routes(before, document) if before else [],
        can_undo=current and visit.workspace.can_undo(visit.project, current),
        teams=sorted(document.teams, key=lambda team: (team.day or 0, team.crew or 0, team.number)),
        picked=next((team for team in document.teams if str(team.number) == visit.query.get("route")), None),
        crews=crews_of(document),
        workday_s=lambda team: workday_s(document, team),
        clock=lambda team, seconds: clock_time(team.start or visit.settings.start, seconds),
        chart=plan_map(visit, document),
    )


def _keeper(items: dict[tuple[str, int], tuple[Team, str]]) -> Callable[..., str]:
    """For the template's `call`: a county's routes are drawn again only where they have changed."""

    def kept_html(part: str, team: Team, caller: Callable[[], str]) -> str:
        key = part, team.number
        if key not in items or items[key][0] != team:
            items[key] = team, caller()
        return items[key][1]

    return kept_html


def crews_of(document: PlanDocument) -> list[tuple[int, str | None]]:
    """Numbers and names."""
    named = [crew.number for crew in document.crew_list if not crew.is_gone]
    return [(number, crew_name_in(document, number)) for number in named or range(1, (document.crews or 0) + 1)]


@action(router, "/plan/selection")
def selection(posted: Posted) -> Reply:
    """The selected pylons by name, and their best places. Asked with none, it readies the plan for a first change."""
    pylons, lines, fault = posted.form.pylons(), dict[str, list[str]](), None
    with posted.workspace.by_hand(posted.project) as hand:
        try:
            places = hand.best_places(pylons)
        except InputError as error:
            places, fault = [], message_of(error)
        document, chosen = hand.draft.plan, set(hand.with_their_halts(pylons))
    for site in (site for site in document.sites() if site.index in chosen):
        lines.setdefault(site.line, []).append(site.pylon)
    html = posted.html(
        "selection.html",
        document,
        count=len(chosen),
        has_grown=len(chosen) > len(pylons),
        names={line: as_ranges(names) for line, names in lines.items()},
        places=places,
        teams={team.number: team for team in document.teams},
        fault=fault,
    )
    return Reply(html=html)


@action(router, "/plan/give")
def give(posted: Posted) -> Reply:
    form = posted.form
    with posted.workspace.by_hand(posted.project) as hand:
        if "route" not in form.fields:
            number = hand.give_to_shift(form.pylons(), form.number("crew"), form.date("date"))
        elif (route := form.number("route")) is None:
            raise FieldError(Message("app_plan.choose_route"), field="route")
        else:
            number = hand.give_to_route(form.pylons(), route or None)
    return Reply(go=posted.link("/plan", route=number))


@action(router, "/plan/route")
def change_route(posted: Posted) -> None:
    with posted.workspace.by_hand(posted.project) as hand:
        for change in (hand.lock, hand.unlock, hand.reverse, hand.tidy):
            if number := posted.form.number(change.__name__):
                change(number)
        pylon, _, onto = posted.form.text("reorder").partition(" ")
        if pylon.isdecimal() and onto.isdecimal():
            hand.reorder(PylonIndex(int(pylon)), PylonIndex(int(onto)))


@action(router, "/plan/undo")
def undo(posted: Posted) -> None:
    with posted.workspace.by_hand(posted.project) as hand:
        hand.undo()


@action(router, "/plan/discard")
def discard(posted: Posted) -> None:
    discard_drafts(Project(posted.workspace.root))
