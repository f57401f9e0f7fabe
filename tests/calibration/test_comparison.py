import numpy as np

from pylonplan.planner.calibration.model import Calibration
from pylonplan.planner.calibration.observed import calibrate_survey
from pylonplan.planner.geo.points import Point
from pylonplan.planner.messages import translated
from pylonplan.planner.sites.legs import GivenLeg
from pylonplan.planner.sites.model import Office, Pylon, PylonId
from pylonplan.planner.travel.matrix import assemble_matrix
from pylonplan.planner.travel.survey import Survey, SurveyedPylon
from tests.projects import Heard


def site(number, observed_s, fault=None):
    point = Point(119 + number / 100, 29)
    return SurveyedPylon(
        point, point, "pylon", pylon=Pylon(PylonId("A", f"0{number}"), point, observed_s=observed_s), fault=fault
    )


def test_only_drives_with_a_crawled_time_are_compared():
    sites = site(1, (700, 720)), site(2, ()), site(3, (800, 810), "unreachable"), site(4, (900,)), site(5, ())
    survey, heard = Survey(Office("", Point(119, 29)), sites, "baidu"), Heard()
    matrix = assemble_matrix(
        survey, np.full((5, 5), 600, np.float32), np.zeros((5, 5), bool), given=[GivenLeg(None, 3, 500)]
    )
    result = calibrate_survey(survey, matrix, {0: (740,), 1: (660,)}, progress=heard)
    drives = [(seen.pylon, seen.observed_seconds) for seen in result.observations]
    assert drives == [("01", 700), ("01", 720), ("01", 740), ("02", 660)]
    assert [(line.line, line.observations, line.mean_difference_seconds) for line in result.lines] == [("A", 4, 105)]
    assert "times of A 03, A 04 are not used" in heard

    stored = Calibration.model_validate_json(result.model_dump_json())
    assert stored.summary.startswith("Too few observations: 2 of the 5")
    assert translated(stored.summary_message, "zh").startswith("实测数据太少")


def test_a_summary_from_the_first_release_keeps_its_text():
    stored = Calibration.model_validate_json('{"format": 1, "summary": "From 9 drives."}')
    assert translated(stored.summary_message, "zh") == "From 9 drives."
