"""What keeps a project from being planned, by the field of the set-up that mends it."""

from collections.abc import Callable
from functools import partial

from pylonplan.app.visit import PageVisit
from pylonplan.planner.editing.uploads import UPLOADED
from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import Message, message_of
from pylonplan.planner.planning.halt_choice import check_ways_of_working
from pylonplan.planner.planning.shifts import check_calendar
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.sites.model import PylonList
from pylonplan.planner.stages.inputs.fingerprint import fingerprint
from pylonplan.planner.stages.inputs.listing import the_office


def missing(settings: Settings) -> dict[str, Message]:
    """What has not been given yet."""
    is_given = {
        "pylons": settings.pylons,
        "office": settings.office or settings.offices,
        "osm": settings.osm or settings.provider,
        "url": settings.url or settings.provider != "osrm",
    }
    return {field: Message(f"app_setup.needs_{field}") for field, given in is_given.items() if not given}


def wrong(visit: PageVisit) -> dict[str, Message]:
    """What was given and cannot be used."""
    settings, faults = visit.settings, dict[str, Message]()
    checks: dict[str, Callable[[], object]] = {
        "crews": partial(check_calendar, settings),
        "way": partial(check_ways_of_working, settings),
        **{name: partial(fingerprint, settings, [name]) for name in UPLOADED},
    }
    if not isinstance(listed := visit.workspace.listed(visit.project), PylonList):
        faults |= {"pylons": listed} if settings.pylons else {}
    elif settings.office:
        checks["office"] = partial(the_office, settings, listed)
    for field, check in checks.items():
        try:
            check()
        except InputError as error:
            faults.setdefault(field, message_of(error))
    return faults


def setup_faults(visit: PageVisit) -> dict[str, Message]:
    return missing(visit.settings) | wrong(visit)
