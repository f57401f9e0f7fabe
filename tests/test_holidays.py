"""The working calendar: weekdays, public holidays, moved weekends and each crew's own days."""

import datetime as dt

import pytest

from pylonplan.planner.errors import InputError
from pylonplan.planner.plans.calendar import holiday_warnings, working_dates, works_on
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.project.settings_file import overlay, validated
from pylonplan.planner.sites.crew_model import Crew

CHINA = Settings(holidays="cn")
MOVED_SUNDAY, NATIONAL_DAY = dt.date(2025, 9, 28), dt.date(2025, 10, 1)


def days(settings, first, how_many):
    return [f"{date:%m-%d}" for date in working_dates(settings, first, how_many)]


def test_china_works_the_weekends_around_its_national_holiday():
    assert days(CHINA, MOVED_SUNDAY, 7) == ["09-28", "09-29", "09-30", "10-09", "10-10", "10-11", "10-13"]


def test_the_planners_own_dates_overrule_the_holidays():
    own = Settings(holidays="CN", days_off=[MOVED_SUNDAY], extra_days=[NATIONAL_DAY])
    assert days(own, MOVED_SUNDAY, 4) == ["09-29", "09-30", "10-01", "10-09"]
    assert days(Settings(weekdays="mon,wed", extra_days="2027-03-06"), dt.date(2027, 3, 6), 2) == ["03-06", "03-08"]


@pytest.mark.parametrize("settings", [CHINA, Settings(extra_days=[MOVED_SUNDAY])])
def test_a_moved_weekend_counts_for_a_crew_with_a_full_week(settings):
    crews = [Crew(1), Crew(2, weekdays="mon-sat"), Crew(3, weekdays="mon-wed"), Crew(4, days_off={MOVED_SUNDAY})]
    assert [works_on(settings, MOVED_SUNDAY, crew) for crew in crews] == [True, True, False, False]


def test_a_crew_has_its_own_weekdays_and_the_public_holidays():
    crew = Crew(1, weekdays="wed,sat")
    assert [works_on(CHINA, dt.date(2025, 9, day), crew) for day in (23, 24, 27)] == [False, True, True]
    assert not works_on(CHINA, NATIONAL_DAY, crew)


def test_a_year_that_is_not_announced_yet_is_warned_of():
    dates = [NATIONAL_DAY, dt.date(2090, 3, 1), dt.date(2090, 3, 2)]
    (warning,) = holiday_warnings(CHINA, dates)
    assert "not known for 2090" in warning
    assert holiday_warnings(Settings(holidays="CN", extra_days="2090-02-05"), dates) == []
    assert holiday_warnings(Settings(holidays="DE-BY"), dates) == []


@pytest.mark.parametrize("code", ["XX", "China", "registry", "DE-XX", ""])
def test_an_unknown_country_is_refused(code):
    with pytest.raises(InputError, match=r"--holidays: .* such as CN"):
        validated({"holidays": code})


def test_a_crew_list_replaces_the_number_of_crews():
    assert overlay(Settings(crews=3), Settings(crew_list="crews.csv")).crews is None
    assert overlay(Settings(crew_list="crews.csv"), Settings(crews=3)).crew_list is None
