"""How a plan falls short of what was asked for."""

from ..messages import Message, counted, joined
from ..sites.bad_rows import skipped_rows
from .document import Horizon, Late, PlanDocument


def shortfall(document: PlanDocument) -> Message | None:
    """None for a plan that has every pylon, none of them late, and no overtime."""
    skipped = skipped_rows(document.warnings)
    without_rows = Message("plans.without_rows", n=len(skipped)) if skipped else None
    parts = list(filter(None, [_unmet(document), _lateness(document), without_rows]))
    return joined(parts) if len(parts) > 1 else next(iter(parts), None)


def late_as_fixed(document: PlanDocument) -> list[Late]:
    """The late pylons whose route, crew or date the planner has fixed."""
    pinned = {stop.index for team in document.teams for stop in team.stops if team.fixed or stop.pinned}
    return [site for site in document.late if site.index in pinned]


def remedy(document: PlanDocument, horizon: Horizon) -> Message:
    """For a plan with late pylons: more crews if the shortage lasts, or else when the backlog ends."""
    crews = document.crews
    if late_as_fixed(document) == document.late and not (document.unfixed and document.unfixed.late):
        return Message("fixing.only_fixed_late")
    if horizon.crews_needed and crews and horizon.crews_needed > crews:
        return Message("horizon.crews_would_do", n=horizon.crews_needed, crews=crews)
    if horizon.cleared_on is None:
        return Message("horizon.never_cleared")
    code = "horizon.cleared_on" if horizon.cleared_on <= horizon.until else "horizon.cleared_about"
    return Message(code, date=horizon.cleared_on)


def _lateness(document: PlanDocument) -> Message | None:
    if not (document.late and document.horizon):
        return None
    return joined([Message("horizon.late", n=len(document.late)), remedy(document, document.horizon)])


def _unmet(document: PlanDocument) -> Message | None:
    pylons, overtime = counted(len(document.unplanned), "pylon"), in_minutes(document.overtime_seconds)
    if document.unplanned and document.overtime_seconds:
        return Message("plans.leaves_out_and_runs_over", pylons=pylons, overtime=overtime)
    if document.unplanned:
        return Message("plans.leaves_out", pylons=pylons)
    return Message("plans.runs_over", overtime=overtime) if document.overtime_seconds else None


def in_minutes(seconds: int) -> Message:
    """Less than a minute is given in seconds, so that it does not read as nothing."""
    return Message("plans.seconds", n=seconds) if 0 < seconds < 60 else Message("plans.minutes", n=seconds / 60)
