"""Ticking off pylons, days off and the crew list, as a later run reads them."""

import datetime as dt

import openpyxl
import pytest

from pylonplan.planner.editing.crews import crew_sheet, follow_crews, give_day_off, routes_on_days_off, save_crews
from pylonplan.planner.editing.drafts import prepare_publishing
from pylonplan.planner.editing.own_files import change_settings
from pylonplan.planner.editing.ticks import pylons_of, recorded, tick
from pylonplan.planner.errors import InputError
from pylonplan.planner.stages.draft import DraftStage
from pylonplan.planner.stages.publish import PublishStage
from tests.editing.desks import CYCLES, DATED, Desk, routes, shifts

DAY = dt.date(2027, 3, 1)


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_only_what_is_ticked_as_inspected_counts_and_it_can_be_taken_back(tmp_path, lang):
    desk = Desk(tmp_path, **DATED, lang=lang)
    desk.publish()
    plan = desk.published
    tick(desk.project, plan, [1, 2, 3, 4], "inspected", DAY, "nest on the top")
    tick(desk.project, plan, [3], "not_reached", DAY, "dog")
    tick(desk.project, plan, [4], "open", DAY)
    found = recorded(desk.project, plan, pylons_of(plan), DAY)
    assert (found.inspected, list(found.not_reached), found.ticked) == ({1: DAY, 2: DAY}, [3], {1, 2, 3})
    again = desk.plan()
    assert [(site.index, site.date) for site in again.done] == [(1, DAY), (2, DAY)]
    assert ([(note.index, note.text[-3:]) for note in again.notes], again.warnings) == ([(3, "dog")], [])


def test_the_last_round_in_a_table_that_is_saved_again_does_not_show_as_todays_work(tmp_path):
    (table := tmp_path / "all.csv").write_text(earlier := "line,pylon,date\nA,1,2027-02-22\nB,1,2027-02-22\n")
    desk = Desk(tmp_path, **CYCLES, inspections="all.csv")
    desk.publish()
    table.write_text(f"{earlier}B,1,{DAY}\n")
    assert recorded(desk.project, desk.published, pylons_of(desk.published), DAY).inspected == {2: DAY}


@pytest.mark.parametrize("settings", [DATED, CYCLES], ids=["campaign", "cycles"])
@pytest.mark.parametrize("is_locked", [False, True])
def test_a_pylon_that_was_not_reached_is_not_left_on_the_day_that_its_crew_has_worked(tmp_path, settings, is_locked):
    desk = Desk(tmp_path, **settings)
    hand = desk.by_hand()
    team = min(hand.draft.plan.teams, key=lambda each: (each.date, len(each.stops) < 2))
    if is_locked:
        hand.lock(team.number)
    desk.publish()
    change_settings(tmp_path, {"today": team.date})
    missed, *rest = routes(desk.published)[team.number]
    tick(desk.project, desk.published, rest, "inspected", team.date)
    tick(desk.project, desk.published, [missed], "not_reached", team.date)
    (now,) = (each for each in desk.draft().teams if missed in [stop.index for stop in each.stops])
    assert (now.crew, now.date) != (team.crew, team.date)


@pytest.mark.parametrize("settings", [DATED, CYCLES], ids=["campaign", "cycles"])
@pytest.mark.parametrize("crew", [None, 1])
def test_a_day_off_moves_that_days_work_even_if_it_is_locked_and_regroups_nothing(tmp_path, settings, crew):
    desk = Desk(tmp_path, **settings)
    hand = desk.by_hand()
    lost = next(team for team in hand.draft.plan.teams if team.crew == 1)
    hand.give_to_shift(routes(hand.draft.plan)[lost.number], None, lost.date)
    desk.publish()
    before = desk.published
    give_day_off(desk.project, before, lost.date, crew)
    off = {team.number for team in before.teams if team.date == lost.date and crew in (None, team.crew)}
    assert routes_on_days_off(desk.project, before) == off
    after = desk.plan()
    assert not [team for team in after.teams if team.date == lost.date and crew in (None, team.crew)]
    assert {n: set(own) for n, own in routes(after).items()} == {n: set(own) for n, own in routes(before).items()}
    if crew:
        others = {number: seat for number, seat in shifts(before).items() if seat[::2] == (2, str(lost.date))}
        assert others.items() <= shifts(after).items()


def test_the_crew_list_keeps_its_other_columns_and_refuses_what_a_run_would(tmp_path):
    (tmp_path / "班组.csv").write_bytes("班组,电话,每日工时\n一班,0571,1h\n二班,,\n".encode("gbk"))
    desk = Desk(tmp_path, crew_list="班组.csv")
    sheet = crew_sheet(desk.project)
    sheet.rows[1][sheet.places["workday"]] = "long"
    with pytest.raises(InputError, match=r"row 3.*like 8h"):
        save_crews(desk.project, sheet.titles, sheet.rows)
    sheet.rows[1][sheet.places["workday"]] = "2h"
    save_crews(desk.project, sheet.titles, sheet.rows)
    assert [row[:3] for row in crew_sheet(desk.project).rows] == [["一班", "0571", "1h"], ["二班", "", "2h"]]


def change_crews(desk, *names, renamed=()):
    save_crews(desk.project, ["crew"], [[name] for name in names])
    follow_crews(desk.path, dict(renamed))


def locked_crews(plan):
    return {team.number: team.crew_name for team in plan.teams if team.fixed}


def test_a_lock_follows_a_counted_crew_to_its_name_in_an_open_draft_and_in_the_nightly_run(tmp_path):
    desk = Desk(tmp_path, **DATED)
    hand = desk.by_hand()
    first = next(team.number for team in hand.draft.plan.teams if team.crew == 2)
    hand.lock(first)
    prepare_publishing(desk.project)
    change_crews(desk, "Crew 1", "Crew 2")
    second = next(team.number for team in desk.draft().teams if team.crew == 2 and not team.fixed)
    desk.publish()
    desk.by_hand().lock(second)
    change_crews(desk, "Crew 1", "South", renamed={"Crew 2": "South"})
    assert locked_crews(desk.plan()) == {first: "South"}
    assert locked_crews(desk.draft()) == {first: "South", second: "South"}
    assert prepare_publishing(desk.project) is None


def test_the_last_runs_flags_move_into_the_file_where_they_can_be_removed(tmp_path):
    desk = Desk(tmp_path)
    desk.plan(crews=3, inspect="5m")
    desk.stage(PublishStage).publish()
    change_settings(tmp_path, {"crews": None})
    change_settings(tmp_path, {"workday": "2h"})
    settings = desk.project.settings
    assert (settings.crews, settings.inspect, settings.workday) == (None, 300, 7200)


def test_a_plan_that_took_in_a_filled_workbook_is_current_once_it_is_published(tmp_path):
    desk = Desk(tmp_path, **DATED)
    desk.publish()
    book = openpyxl.load_workbook(path := desk.out / "plan/plan.xlsx")
    heading = next(cell for row in book["Route 1"] for cell in row if cell.value == "Inspected on")
    stop = next(row for row in book["Route 1"] if row[0].value == 1)
    stop[heading.column - 1].value = DAY
    book.save(path)
    book.save(path.with_name("returned.xlsx"))  # this one stays where it is
    assert len(desk.draft().done) == 1
    desk.publish()
    stage = DraftStage(desk.project)
    assert len(list(desk.out.glob("edited/*/plan.xlsx"))) == 1
    assert stage.holds(stage.published_as_draft(desk.published))
