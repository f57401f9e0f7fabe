"""Baidu Maps: the route matrix, or directionlite one pair at a time."""

import hashlib
import time
from typing import Any
from urllib.parse import quote, quote_plus, urlencode, urlsplit

import numpy as np

from ...errors import CrawlStoppedError, InputError
from ...geo.datums import to_wgs84
from ...geo.distance import distance_m
from ...geo.points import Point, rounded
from ...messages import Message
from ...project.settings import Settings
from ..same_spot import SAME_SPOT_M
from .base import NO_ROUTE, Answer, Limits, Mode, Pair, Provider, RefusedError, Request, TransientError
from .http import Service, amount

BASE_URL = "https://api.map.baidu.com"
SHORTEST_ON_EMPTY_ROADS = 13
# The default first. Times are stored under their tactics, so another default would buy every pair again.
TACTICS = {"routematrix": (SHORTEST_ON_EMPTY_ROADS, 10, 11, 12), "directionlite": (0, 1, 2, 3, 4, 5, 6)}
NO_ROUTE_STATUS = 7
STOPS = {
    (4, 302): Message("providers.baidu_daily_quota"),
    (301,): Message("providers.baidu_lifetime_quota"),
    (5, 101, 200, 201, 202, 203): Message("providers.baidu_key"),
    (210, 220): Message("providers.baidu_machine"),
    (211,): Message("providers.baidu_signature"),
    (3, 9, 240, 250, 251, 252, 260, 261): Message("providers.baidu_account"),
}


def signature(path: str, query: str, secret: str) -> str:
    """Baidu's `sn` for a query that is already percent-encoded."""
    return hashlib.md5(quote_plus(f"{path}?{query}{secret}").encode(), usedforsecurity=False).hexdigest()


def chosen_tactics(service: str, tactics: int | None) -> int:
    return TACTICS[service][0] if tactics is None else tactics


class Baidu(Provider):
    name = "baidu"
    title = Message("providers.baidu")
    remote = True
    daily_quota = 5000
    free_rate = 3.0
    zero_is_ambiguous = True

    def __init__(self, settings: Settings, key: str, secret: str | None) -> None:
        self._kind = service = settings.baidu_service
        self._tactics = tactics = chosen_tactics(service, settings.baidu_tactics)
        if tactics not in TACTICS[service]:
            allowed = sorted(TACTICS[service])
            raise InputError(Message("providers.bad_tactics", service=service, allowed=allowed, given=tactics))
        self._key, self._secret, self._url = key, secret, settings.url or BASE_URL
        self._service = Service(self.title, timeout_s=settings.timeout, secrets=(key, secret))

    def options(self, mode: Mode) -> dict[str, str]:
        return {"service": self._kind} | ({"tactics": str(self._tactics)} if mode == "drive" else {})

    def limits(self, mode: Mode) -> Limits:
        most = 50 if self._kind == "routematrix" else 1
        return Limits(origins=most, destinations=most, pairs=most)

    def ask(self, request: Request) -> Answer:
        way = "driving" if request.mode == "drive" else "walking"
        options = {"coord_type": "wgs84"} | ({"tactics": str(self._tactics)} if request.mode == "drive" else {})
        origins, destinations = _places(request.origins), _places(request.destinations)
        if self._kind == "routematrix":
            query = {"origins": origins, "destinations": destinations, "output": "json"} | options
            return self._read_matrix(self._get(f"/routematrix/v2/{way}", query), request)
        query = {"origin": origins, "destination": destinations, "ret_coordtype": "gcj02"} | options
        return self._read_route(self._get(f"/directionlite/v1/{way}", query), request)

    def _get(self, path: str, parameters: dict[str, str]) -> dict[str, Any]:
        parameters = parameters | {"ak": self._key} | ({"timestamp": str(int(time.time()))} if self._secret else {})
        # requests sends an encoded query as it is, so these are exactly the bytes that are signed.
        query = urlencode(parameters, quote_via=quote)
        if self._secret:
            query += f"&sn={signature(urlsplit(self._url).path + path, query, self._secret)}"
        body = self._service.get(f"{self._url}{path}?{query}")
        with self._service.reading():
            status = int(body["status"])
        if status != 0 and (status, self._kind) != (NO_ROUTE_STATUS, "directionlite"):
            self._raise_for(status, str(body.get("message", "")))
        return body

    def _raise_for(self, status: int, message: str) -> None:
        said = Message("providers.status", number=status, text=self._service.quoted(message))
        if status == 2 and "ak" in message.lower().split():  # how routematrix reports a bad key
            status = 200
        for statuses, meaning in STOPS.items():
            if status in statuses:
                raise CrawlStoppedError(Message("providers.stopped", provider=self.title, said=said, meaning=meaning))
        if status in (2, 8, NO_ROUTE_STATUS):
            raise RefusedError(said)
        raise TransientError(
            Message("providers.answered", provider=self.title, said=said), too_fast=status in (401, 402)
        )

    def _read_matrix(self, body: dict[str, Any], request: Request) -> Answer:
        with self._service.reading():
            cells = [
                _cell(cell["duration"]["value"], cell["distance"]["value"], pair)
                for cell, pair in zip(body["result"], request.pairs(), strict=True)
            ]
        return Answer(*np.array(cells).T)

    def _read_route(self, body: dict[str, Any], request: Request) -> Answer:
        if int(body["status"]) == NO_ROUTE_STATUS:
            return NO_ROUTE
        with self._service.reading():
            route = body["result"]["routes"][0]
            seconds, metres = _cell(route["duration"], route["distance"], request.pairs()[0])
            corners = [corner for step in route.get("steps") or () for corner in step["path"].split(";") if corner]
            ends = [(_from_gcj02(corners[end]),) if corners else None for end in (0, -1)]
        return Answer(np.array([seconds]), np.array([metres]), *ends)


def _places(points: tuple[Point, ...]) -> str:
    return "|".join(f"{lat:.6f},{lon:.6f}" for lon, lat in points)


def _cell(seconds: object, metres: object, pair: Pair) -> tuple[float, float]:
    if amount(seconds) == 0 and distance_m(*pair) > SAME_SPOT_M:
        return np.inf, np.inf  # `same_spot.py` looks again when the other answers are in
    return amount(seconds), amount(metres)


def _from_gcj02(corner: str) -> Point:
    return rounded(to_wgs84(Point(*map(float, corner.split(","))), "gcj02"))
