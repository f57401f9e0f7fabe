import logging
import traceback

import numpy as np
import pytest
from geopy.distance import geodesic

from pylonplan.planner.errors import CrawlStoppedError, InputError
from pylonplan.planner.geo.points import Point
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.travel.providers import amap, baidu
from pylonplan.planner.travel.providers.base import RefusedError, Request, TransientError
from pylonplan.planner.travel.providers.choice import open_provider
from tests.processes import free_port
from tests.stand_ins import KEY, SECRET, AmapStandIn, BaiduStandIn, OsrmStandIn, Reply, World

A, B, C = Point(119.61, 29.21), Point(119.65, 29.22), Point(119.63, 29.25)
STAND_INS = {"baidu": BaiduStandIn, "amap": AmapStandIn, "osrm": OsrmStandIn}
TO_C = Request("drive", (A, B), (C,))


def provider(name, url, *, key=KEY, secret=None, **settings):
    keys = {"BAIDU_AK": key, "AMAP_KEY": key, "BAIDU_SK": secret, "AMAP_SECRET": secret}
    return open_provider(Settings(provider=name, url=url, **settings), find_key=keys.get)


def test_baidu_signs_its_published_example():
    query = "address=%E7%99%BE%E5%BA%A6%E5%A4%A7%E5%8E%A6&output=json&ak=yourak"
    assert baidu.signature("/geocoder/v2/", query, "yoursk") == "7de5a22212ffaa9e326444c75a58f9a0"


def test_amap_signs_its_published_example():
    parameters = {"f": "8", "a": "23", "d": "48", "b": "12", "c": "67"}
    assert amap.signature(parameters, "bbbbb") == "a89e8c2266d888860c46672d77d069f3"


@pytest.mark.parametrize("name", STAND_INS)
def test_each_service_gets_its_own_order_datum_and_signature(name):
    with STAND_INS[name](secret=SECRET) as service:
        answer = provider(name, service.url, secret=SECRET).ask(TO_C)
    expected = np.array([World().route("drive", origin, C) for origin in (A, B)])
    assert np.column_stack([answer.seconds, answer.metres]) == pytest.approx(expected, abs=1)


def test_amap_is_sent_the_published_gcj02_position():
    with AmapStandIn() as service:
        provider("amap", service.url).ask(Request("walk", (Point(116.404, 39.915),), (Point(116.41, 39.92),)))
    assert "origin=116.410244%2C39.916404" in service.requests[0][1]


@pytest.mark.parametrize("name", STAND_INS)
def test_a_cell_without_a_route_is_no_time(name):
    with STAND_INS[name](World(cut_off=[A])) as service:
        assert np.isinf(provider(name, service.url).ask(TO_C).seconds).tolist() == [True, False]


def test_baidus_zero_between_neighbouring_points_is_a_time():
    near = Point(A.lon + 0.0001, A.lat)
    with BaiduStandIn(World(cut_off=[A])) as service:
        assert provider("baidu", service.url).ask(Request("drive", (A,), (near,))).seconds.tolist() == [0]


def test_directionlite_tells_where_its_route_ends_and_when_there_is_none():
    with BaiduStandIn(World(road_offset=0.002, cut_off=[B])) as service:
        lite = provider("baidu", service.url, baidu_service="directionlite")
        assert lite.ask(Request("drive", (A,), (C,))).destinations_used[0] == pytest.approx((C.lon, C.lat - 0.002))
        assert np.isinf(lite.ask(Request("drive", (A,), (B,))).seconds).all()
    assert "tactics=0" in service.requests[0][1]


def test_tactics_of_the_other_baidu_service_are_refused():
    with pytest.raises(InputError, match="directionlite takes one of"):
        provider("baidu", f"http://127.0.0.1:{free_port()}", baidu_service="directionlite", baidu_tactics=13)


@pytest.mark.parametrize("name", STAND_INS)
@pytest.mark.parametrize(
    "fault",
    ["hang", "drop", "short", Reply("<html>busy</html>"), Reply([]), Reply({}), Reply("", 503), Reply("", 429)],
    ids=["timeout", "closed", "too few cells", "not JSON", "a list", "empty", "503", "429"],
)
def test_passing_faults(name, fault):
    with STAND_INS[name]() as service:
        service.faults.append(fault)
        with pytest.raises(TransientError):
            provider(name, service.url, timeout=0.1 if fault == "hang" else 30).ask(TO_C)


@pytest.mark.parametrize("value", [-5, None, "soon", "NaN", True])
def test_a_value_that_is_no_time_is_a_fault(value):
    cell = {"duration": {"value": value}, "distance": {"value": 900}}
    with BaiduStandIn() as service:
        service.faults.append(Reply({"status": 0, "result": [cell, cell]}))
        with pytest.raises(TransientError, match="incomplete"):
            provider("baidu", service.url).ask(TO_C)


@pytest.mark.parametrize(
    ("name", "codes", "expected"),
    [
        ("baidu", [1, 401, 402], TransientError),
        ("baidu", [2, 8], RefusedError),
        ("baidu", [3, 4, 5, 9, 101, 200, 203, 210, 211, 220, 240, 250, 252, 260, 261, 301, 302], CrawlStoppedError),
        ("amap", [10004, 10014, 10015, 10016, 10017, 10019, 10021], TransientError),
        ("amap", [20000, 20002, 20003, 20011, 20800, 20803, 30001, 32203], RefusedError),
        ("amap", [10001, 10002, 10003, 10005, 10007, 10009, 10010, 10013, 10026, 10044, 40000], CrawlStoppedError),
        ("amap", [10006, 10008, 10045, 40002, 40003], CrawlStoppedError),
    ],
)
def test_errors_that_arrive_with_http_200(name, codes, expected):
    with STAND_INS[name]() as service:
        for code in codes:
            service.faults.append(Reply({"status": code}) if name == "baidu" else AmapStandIn.failure(code))
            with pytest.raises(expected, match=str(code)):
                provider(name, service.url).ask(TO_C)


@pytest.mark.parametrize(("name", "variable"), [("baidu", "BAIDU_AK"), ("amap", "AMAP_KEY")])
def test_a_bad_key_stops_the_crawl_and_names_its_variable(name, variable):
    with STAND_INS[name]() as service, pytest.raises(CrawlStoppedError, match=variable):
        provider(name, service.url, key="wrong").ask(TO_C)


@pytest.mark.parametrize(("header", "wait_s"), [("7", 7), ("Wed, 21 Oct 2015 07:28:00 GMT", 0), ("soon", 0)])
def test_retry_after_is_read(header, wait_s):
    with OsrmStandIn() as service:
        service.faults.append(Reply("", 429, {"Retry-After": header}))
        with pytest.raises(TransientError) as fault:
            provider("osrm", service.url).ask(TO_C)
    assert fault.value.wait_s == wait_s


def test_a_redirect_is_not_followed():
    with BaiduStandIn() as service, BaiduStandIn() as elsewhere:
        service.faults.append(Reply("", 302, {"Location": elsewhere.url}))
        with pytest.raises(CrawlStoppedError, match="HTTP 302"):
            provider("baidu", service.url).ask(TO_C)
    assert not elsewhere.requests


def test_keys_stay_out_of_tracebacks_messages_and_logs(caplog):
    caplog.set_level(logging.DEBUG)
    with BaiduStandIn() as service:
        service.faults.append(Reply({"status": 210, "message": f"{KEY} with {SECRET} is not allowed"}))
        for url in (service.url, f"http://127.0.0.1:{free_port()}"):
            with pytest.raises((CrawlStoppedError, TransientError)) as failure:
                provider("baidu", url, secret=SECRET).ask(TO_C)
            assert failure.value.__context__ is None
            shown = "".join(traceback.format_exception(failure.value))
            assert KEY not in shown
            assert SECRET not in shown
    assert "routematrix" in caplog.text
    assert KEY not in caplog.text


def test_a_missing_key_names_the_variable_and_the_block():
    with pytest.raises(InputError, match=r"AMAP_KEY.*amap-key"):
        provider("amap", f"http://127.0.0.1:{free_port()}", key=None)


def test_the_estimate_is_the_geodesic_with_a_detour():
    answer = open_provider(Settings(provider="estimate", detour=1.5, drive_speed=36)).ask(TO_C)
    assert answer.seconds == pytest.approx([geodesic(origin[::-1], C[::-1]).meters * 1.5 / 10 for origin in (A, B)])
