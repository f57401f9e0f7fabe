"""Amap (Gaode): the distance service for driving, the direction service for walking."""

import hashlib
from typing import Any
from urllib.parse import urlencode

import numpy as np

from ...errors import CrawlStoppedError
from ...geo.datums import from_wgs84
from ...geo.points import Point
from ...messages import Message
from ...project.settings import Settings
from .base import NO_ROUTE, Answer, Limits, Mode, Provider, RefusedError, Request, TransientError
from .http import Service, amount

BASE_URL = "https://restapi.amap.com"
TOO_FAST = (10014, 10015, 10019, 10020, 10021, 10022, 10023)
MINUTE_LIMIT = 10004
BAD_REQUEST = (20000, 20001, 20002)
POINT_ABROAD = 20011
UNEXPLAINED = {20003, *range(30000, 40000)}  # a fault of the service, or of one point
UNROUTABLE = (20800, 20801, 20802, 20803)
STOPS = {
    (10003, 10029, 10044, 10045, 40000, 40003): Message("providers.amap_quota"),
    (10010,): Message("providers.amap_blocked"),
    (10001, 10006, 10008, 10009, 10013): Message("providers.amap_key"),
    (10005,): Message("providers.amap_machine"),
    (10007,): Message("providers.amap_signature"),
    (10002, 10012, 10026, 10041, 40002): Message("providers.amap_account"),
}


def signature(parameters: dict[str, str], secret: str) -> str:
    """Amap's `sig`, over the values as they are before encoding."""
    text = "&".join(f"{name}={value}" for name, value in sorted(parameters.items())) + secret
    return hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()


class Amap(Provider):
    name = "amap"
    title = Message("providers.amap")
    remote = True
    # Amap publishes neither what a batch costs nor its QPS. These are a personal account's
    # 150,000 a month with every pair counted, and three requests a second.
    daily_quota = 5000
    free_rate = 100.0
    free_interval_s = 1 / 3

    def __init__(self, settings: Settings, key: str, secret: str | None) -> None:
        self._key, self._secret, self._url = key, secret, settings.url or BASE_URL
        self._service = Service(self.title, timeout_s=settings.timeout, secrets=(key, secret))

    def options(self, mode: Mode) -> dict[str, str]:
        return {}

    def limits(self, mode: Mode) -> Limits:
        most = 100 if mode == "drive" else 1
        return Limits(origins=most, destinations=1, pairs=most)

    def ask(self, request: Request) -> Answer:
        origins, destination = _places(request.origins), _places(request.destinations)
        if request.mode == "drive":
            body = self._get("/v3/distance", {"origins": origins, "destination": destination, "type": "1"})
        else:
            body = self._get("/v3/direction/walking", {"origin": origins, "destination": destination})
        with self._service.reading():
            if str(body["status"]) != "1":
                return self._failure(int(body["infocode"]), body.get("info", ""), request)
            if request.mode == "walk":
                return Answer(*np.array([_cell(body["route"]["paths"][0])]).T)
            by_origin = {int(item["origin_id"]): item for item in body["results"]}
            return Answer(*np.array([_cell(by_origin[number + 1]) for number in range(request.size)]).T)

    def _get(self, path: str, parameters: dict[str, str]) -> dict[str, Any]:
        parameters = parameters | {"key": self._key}
        if self._secret:
            parameters["sig"] = signature(parameters, self._secret)
        return self._service.get(f"{self._url}{path}?{urlencode(parameters)}")

    def _failure(self, code: int, info: object, request: Request) -> Answer:
        said = Message("providers.infocode", number=code, text=self._service.quoted(info))
        for codes, meaning in STOPS.items():
            if code in codes:
                raise CrawlStoppedError(Message("providers.stopped", provider=self.title, said=said, meaning=meaning))
        if code in UNROUTABLE and request.size == 1:
            return NO_ROUTE
        if code in (*UNROUTABLE, *BAD_REQUEST, POINT_ABROAD) or code in UNEXPLAINED:
            raise RefusedError(said, may_pass=code in UNEXPLAINED)
        wait_s = 60 if code == MINUTE_LIMIT else 0
        raise TransientError(
            Message("providers.answered", provider=self.title, said=said), wait_s=wait_s, too_fast=code in TOO_FAST
        )


def _places(points: tuple[Point, ...]) -> str:
    return "|".join("{:.6f},{:.6f}".format(*from_wgs84(point, "gcj02")) for point in points)


def _cell(item: dict[str, Any]) -> tuple[float, float]:
    # Only an item without a route has either, and its numbers mean nothing. Amap sends [] for an empty field.
    if str(item.get("code") or 0) != "0" or str(item.get("info") or "OK").upper() != "OK":
        return np.inf, np.inf
    return amount(item["duration"]), amount(item["distance"])
