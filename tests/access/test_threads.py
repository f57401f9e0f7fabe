from contextvars import ContextVar

from pylonplan.planner.access.foot.threads import for_each_place
from pylonplan.planner.geo.points import Point
from pylonplan.planner.progress import SILENT


def test_every_place_is_worked_on_once_and_in_the_callers_context():
    run, places = ContextVar("run"), {2 * n: Point(119.6 + n % 7 / 10, 29.2) for n in range(50)}
    run.set("mine")
    answers = for_each_place(places, lambda number: (number + 1, run.get()), SILENT, None).items()
    assert sorted(answers) == [(number, (number + 1, "mine")) for number in places]
