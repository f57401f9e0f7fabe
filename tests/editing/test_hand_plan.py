"""Changing a plan by hand, and publishing exactly what was shown."""

import datetime as dt
import random
from contextlib import suppress

import pytest

from pylonplan.planner.editing import drafts
from pylonplan.planner.editing.own_files import FieldError
from pylonplan.planner.editing.ticks import tick
from pylonplan.planner.errors import InputError
from pylonplan.planner.stages.draft import read_draft
from tests.editing.desks import CYCLES, DATED, Desk, routes, shifts
from tests.projects import VALLEY, judged, pylon_rows, valley_rows


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path, **DATED)


def test_a_move_is_accepted_with_its_overtime_and_reaches_no_file_of_the_user_until_it_is_published(desk):
    desk.publish()
    before, hand = desk.published, desk.by_hand()
    source, target = before.teams[:2]
    moved = [stop.index for stop in source.stops[:2]]
    hand.give_to_route(moved, target.number)
    shown = hand.draft.plan
    assert set(routes(shown)[target.number]) == {*moved, *routes(before)[target.number]}
    assert [team.number for team in shown.teams if team.fixed and team.overtime_seconds] == [target.number]
    assert ([each.code for each in shown.warnings], hand.draft.violations) == (["fixing.overtime"], [])
    assert routes(desk.plan()) == routes(before)  # as a scheduled run would
    desk.publish()
    assert routes(desk.published) == routes(shown)
    assert routes(desk.plan(fresh=True))[target.number] == routes(shown)[target.number]


def test_a_draft_survives_a_restart_and_undo_leaves_no_trace(desk):
    desk.publish()
    hand, first = desk.by_hand(), routes(desk.published)
    hand.reverse(1)
    hand.give_to_route(first[2][:1], None)
    assert routes(desk.by_hand().draft.plan) == routes(hand.draft.plan) != first
    hand.undo()
    assert routes(read_draft(desk.out).plan) == first | {1: first[1][::-1]}
    hand.undo()
    assert (hand.can_undo, list((desk.out / "draft").iterdir())) == (False, [])


def test_the_cost_of_each_best_place_is_what_the_move_then_costs(desk):
    hand = desk.by_hand()
    before, pylon = hand.draft.plan, routes(hand.draft.plan)[1][:1]
    places = hand.best_places(pylon)
    assert len({place.number for place in places} - {1}) == 3
    for place in places:
        hand.give_to_route(pylon, place.number)
        after = hand.draft.plan
        assert after.total_seconds - before.total_seconds == place.added_s
        assert after.overtime_seconds == place.added_overtime_s
        hand.undo()


def test_planning_the_rest_again_keeps_what_is_locked_and_mends_the_rest(desk):
    hand = desk.by_hand()
    first = routes(hand.draft.plan)
    hand.give_to_route(first[2], 3)
    hand.unlock(3)
    hand.reorder(first[1][0], first[1][1])
    assert [each.code for each in hand.draft.violations] == ["routing.overtime"]
    with pytest.raises(InputError, match="cannot be published"):
        desk.publish()
    again = desk.draft()
    assert (routes(again)[1], again.overtime_seconds) == ([first[1][1], first[1][0], *first[1][2:]], 0)


def test_a_whole_route_changes_places_with_the_one_it_meets_and_a_part_makes_a_new_one(desk):
    hand = desk.by_hand()
    first, seats = routes(hand.draft.plan), shifts(hand.draft.plan)
    early, late = (next(n for n in seats if seats[n][:2] == (1, day)) for day in (1, 2))
    hand.give_to_shift(first[early], None, dt.date(2027, 3, 2))
    assert shifts(hand.draft.plan) == seats | {early: seats[late], late: seats[early]}
    new = hand.give_to_shift(first[late][:1], 2, dt.date(2027, 3, 8))
    assert (new, shifts(hand.draft.plan)[new]) == (max(first) + 1, (2, 6, "2027-03-08"))
    assert {number: shifts(desk.draft())[number] for number in (early, new)} == {
        early: seats[late],
        new: (2, 6, "2027-03-08"),
    }
    (hand := desk.by_hand()).give_to_shift(first[early], None, dt.date(2027, 3, 7))
    assert "2027-03-07, which its crew has off" in hand.draft.plan.warnings[-1]
    with pytest.raises(FieldError, match="Choose a date from 2027-03-01"):
        desk.by_hand().give_to_shift(first[early], None, dt.date(2027, 2, 26))


def test_the_users_own_table_keeps_what_it_fixed_and_a_copy_of_itself(tmp_path):
    table = tmp_path / "mine.csv"
    table.write_text(own := "line,from,to,route,stop,why\nA,003,001,Ridge,1,steep\n")
    desk = Desk(tmp_path, routes="mine.csv")
    hand = desk.by_hand()
    hand.lock(other := next(team.number for team in hand.draft.plan.teams if not team.fixed))
    assert desk.publish().code == "editing.kept_a_copy"
    assert (tmp_path / "mine.before.csv").read_text() == own
    fixed = {team.name or team.number: team for team in desk.plan(fresh=True).teams if team.fixed}
    assert (set(fixed), [stop.pylon for stop in fixed["Ridge"].stops]) == ({"Ridge", other}, ["003", "002", "001"])


def test_the_locks_of_a_line_that_is_not_planned_for_now_are_kept_in_a_copy(desk):
    desk.by_hand().give_to_route([2], None)
    drafts.prepare_publishing(desk.project)
    table = (desk.path / "routes.csv").read_bytes()
    desk.add_settings('lines = ["A"]')
    number = desk.draft().teams[0].number
    desk.by_hand().lock(number)
    assert drafts.prepare_publishing(desk.project).code == "editing.kept_a_copy"
    assert (desk.path / "routes.before.csv").read_bytes() == table


def test_a_table_that_was_changed_meanwhile_is_never_overwritten(desk):
    desk.by_hand().lock(1)
    desk.publish()
    desk.by_hand().lock(2)
    (desk.path / "routes.csv").write_text(theirs := "line,pylon,route\nA,001,7\n")
    with pytest.raises(InputError, match="was changed after you began"):
        desk.publish()
    assert (desk.path / "routes.csv").read_text() == theirs
    drafts.discard_drafts(desk.project)
    assert routes(desk.draft())[7] == [1]


def test_a_draft_whose_inputs_have_changed_is_not_published(desk):
    desk.write(pylon_rows(13))
    with pytest.raises(InputError, match="Plan again"):
        desk.publish()
    assert desk.published is None


def test_a_draft_of_a_newer_version_is_refused(desk):
    path = desk.out / "draft/plan.json"
    path.write_text(path.read_text().replace('{"format":1,"key"', '{"format":2,"key"'))
    with pytest.raises(InputError, match="newer"):
        read_draft(desk.out)


@pytest.mark.parametrize(("settings", "is_inspected"), [(DATED, True), (CYCLES, False)], ids=["campaign", "cycles"])
def test_a_lock_ends_with_its_day_and_warns_of_that_once(tmp_path, settings, is_inspected):
    def warnings_after(days):
        plan = desk.plan(today=team.date + dt.timedelta(days))
        assert not any(each.fixed for each in plan.teams)
        return sum("routes.csv" in warning for warning in plan.warnings)

    desk = Desk(tmp_path, **settings)
    hand = desk.by_hand()
    hand.lock((team := hand.draft.plan.teams[0]).number)
    desk.publish()
    assert [each.number for each in desk.plan().teams if each.fixed] == [team.number]
    if is_inspected:
        tick(desk.project, desk.published, routes(desk.published)[team.number], "inspected", team.date)
    assert [warnings_after(1), warnings_after(2)] == [1, 0]
    with (tmp_path / "routes.csv").open("a") as table:
        table.write("\n")
    assert warnings_after(3) == 1


AWKWARD = [
    row | {"pylon": name}
    for row, name in zip(pylon_rows(12), ["=1+1", "1-2", "-3", "office", "5#", "<b>"] * 2, strict=True)
]
WAYS = {
    "teams": {"teams": 4},
    "names": {"rows": [row | {"line": "甲乙"[at // 6]} for at, row in enumerate(AWKWARD)], "lang": "zh", "crews": 3},
    "dates": DATED | {"lunch": "10m", "lunch_at": "08:30"},
    "cycles": CYCLES,
    "crew list": {"crew_list": "../crews.csv", "from": "2027-03-01", "today": "2027-03-01"},
    "loops": {"rows": valley_rows("South", 14), "provider": None, "osm": VALLEY, "walk_loops": True, "workday": "2h"},
}


@pytest.mark.parametrize("way", WAYS)
def test_whatever_is_done_by_hand_is_published_as_it_was_shown_and_stays_locked(tmp_path, way):
    (tmp_path / "crews.csv").write_text("crew,workday,lines\nNorth,1h,A\nSouth,70m,\n")
    desk, chance = Desk(tmp_path / "project", **WAYS[way]), random.Random(3)
    for _ in range(2):
        hand = desk.by_hand()
        for _ in range(10):
            now = routes(hand.draft.plan)
            number, other = chance.choice(list(now)), chance.choice([*now, None])
            some = chance.sample(now[number], chance.randint(1, len(now[number])))
            crew, date = chance.choice([None, 1, 2]), chance.choice([None, dt.date(2027, 3, chance.randint(1, 7))])
            change, *arguments = chance.choice(
                [
                    (hand.give_to_route, some, other),
                    (hand.give_to_shift, some, crew, date),
                    (hand.reorder, some[0], some[-1]),
                    (hand.reverse, number),
                    (hand.undo,),
                ]
            )
            with suppress(FieldError):
                change(*arguments)
            assert hand.draft.violations == []
        shown = hand.draft.plan
        desk.publish()
        assert (routes(desk.published), shifts(desk.published)) == (routes(shown), shifts(shown))
        locked, again = [team for team in shown.teams if team.fixed], desk.draft()
        assert locked
        for team in locked:
            assert routes(again)[team.number] == routes(shown)[team.number]
            assert shifts(again)[team.number][::2] == shifts(shown)[team.number][::2]


def test_the_independent_judge_accepts_a_plan_that_was_changed_by_hand(tmp_path):
    desk = Desk(tmp_path, balance="off")
    hand = desk.by_hand()
    hand.give_to_route(routes(hand.draft.plan)[1][:1], None)
    desk.publish()
    assert judged(desk.out, "plan/plan.json", "--workday", 3600, "--balance", 3600).startswith("valid")
