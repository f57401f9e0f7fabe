from pylonplan.planner.plans.changes import compare
from pylonplan.planner.plans.document import Unplanned
from tests.reports.plans import make_plan, make_site


def differences(before, after):
    lists = {kind: value for kind, value in compare(before, after) if isinstance(value, list)}
    return {kind: [name.name for name in names] for kind, names in lists.items() if names}


def test_new_indices_and_team_numbers_are_no_change():
    before, after = make_plan([["1", "2"], ["3", "4"]]), make_plan([["3", "4"], ["1", "2"]])
    assert differences(before, after) == {}
    assert compare(before, after).same_routes == 2


def test_added_removed_moved_and_regrouped_pylons():
    before, after = make_plan([["1", "2", "3"], ["4", "5", "6"]]), make_plan([["7", "1", "2"], ["3", "4", "5"]])
    after.teams[0].stops[1].lat += 0.0001  # 11 m
    after.teams[0].stops[2].lat += 0.000001  # 11 cm: rounding
    assert differences(before, after) == {"added": ["7"], "removed": ["6"], "moved": ["1"], "regrouped": ["3"]}
    assert compare(before, after).same_routes == 0


def test_the_same_number_on_another_line_elsewhere_is_another_pylon():
    west = make_plan([["1"]], line="West", at=(119.0, 29.0))
    assert differences(make_plan([["1"]]), west) == {"added": ["1"], "removed": ["1"]}


def test_done_and_left_out_pylons_are_not_removed():
    def left_out(name):
        return [Unplanned(**make_site(9, name).model_dump(), cause="unreachable", reason="No route.")]

    before = make_plan([["1", "2", "3"]], unplanned=left_out("4"))
    after = make_plan([["1", "4"]], unplanned=left_out("2"), done=[make_site(3, "3")])
    assert differences(before, after) == {"now_unplanned": ["2"], "now_done": ["3"], "now_planned": ["4"]}
