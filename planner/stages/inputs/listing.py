"""The pylons and the office that the settings name."""

from dataclasses import replace

from ...access.placing import check_office_is_near
from ...errors import InputError
from ...geo.points import rounded
from ...messages import Message, joined
from ...messages.brief import kind_of
from ...project.districts import District
from ...project.pylon_list import read_list
from ...project.settings import ListSettings, Settings
from ...sites.bad_rows import skipped_rows
from ...sites.model import MAX_PYLONS_PER_OFFICE, Office, PylonList
from ...sites.offices import parse_point
from ...sites.pylons import files_under
from .fingerprint import fingerprint

_MAY_BE_SWAPPED = ("coordinates.polar", "coordinates.unknown_order", "guesses.position_order")
_last_read: dict[str, PylonList] = {}  # the page, the checks before a run, its stages and each office all ask for it


def whole_list(settings: Settings) -> PylonList:
    if not settings.pylons:
        raise InputError(Message("stages.no_list"))
    needs_dates = settings.horizon is not None
    how = [getattr(settings, name) for name in ListSettings.model_fields if name != "office"]
    files = [files_under(path) for path in settings.pylons if path.is_dir()]  # names and warnings come from these
    key = repr([how, needs_dates, files, fingerprint(settings, ["pylons"])])
    if (listed := _last_read.get(key)) is None:
        listed = read_list(settings.pylons, settings, needs_dates=needs_dates)
        _last_read.clear()
        _last_read[key] = listed
    return listed


def office_and_pylons(settings: Settings, district: District | None = None) -> tuple[Office, PylonList]:
    """The one office that is being planned, and its pylons. `district` is one of several."""
    listed = whole_list(settings)
    if district is not None:
        own = set(district.pylons)
        office = Office(district.name, district.position)
        pylons = tuple(pylon for pylon in listed.pylons if pylon.id in own)
        # A skipped row may belong to any office.
        listed = replace(listed, pylons=pylons, warnings=tuple(skipped_rows(listed.warnings)))
        _check_near(office, listed)
    else:
        office = the_office(settings, listed)
    if len(listed.pylons) > MAX_PYLONS_PER_OFFICE:
        raise InputError(Message("stages.too_many_pylons", n=len(listed.pylons), most=MAX_PYLONS_PER_OFFICE))
    return office, listed


def the_office(settings: Settings, listed: PylonList) -> Office:
    """Of a project that has only one."""
    if settings.office is None:
        raise InputError(Message("stages.no_office"))
    office = Office("office", rounded(parse_point(settings.office, datum=settings.datum, epsg=settings.epsg)))
    _check_near(office, listed)
    return office


def _check_near(office: Office, listed: PylonList) -> None:
    try:
        check_office_is_near(office, listed.pylons)
    except InputError:
        if swapped := next((each for each in listed.warnings if kind_of(each) in _MAY_BE_SWAPPED), None):
            raise InputError(joined([Message("sites.list_far_from_office"), swapped], "line")) from None
        raise
