"""Loopback servers that speak Baidu's, Amap's and OSRM's protocols over an invented world, and misbehave on demand."""

import hashlib
import json
import math
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, quote_plus, urlsplit

from pylonplan.planner.geo.datums import from_wgs84, to_wgs84
from pylonplan.planner.geo.points import Point

KEY, SECRET = "k3y-0f-the-stand-in", "s3cret-0f-the-stand-in"


def metres(a, b):
    return math.hypot((a[0] - b[0]) * 111_320 * math.cos(math.radians(a[1])), (a[1] - b[1]) * 110_850)


@dataclass
class World:
    """Roads are 1.4 times the straight line, at 10 m/s eastwards and 8 m/s westwards."""

    cut_off: list = field(default_factory=list)  # no drive leads to or from these
    no_route: list = field(default_factory=list)  # single drives, as (origin, destination)
    pathless: list = field(default_factory=list)
    refused: list = field(default_factory=list)  # a request that holds one of these fails whole
    one_spot: list = field(default_factory=list)  # drives take all of these as the first of them
    walk_mps: float = 1.25
    road_offset: float = 0.0  # roads lie this many degrees south of every point

    def route(self, mode, a, b):
        """Seconds and metres, or None."""
        if holds(self.cut_off if mode == "drive" else self.pathless, a, b):
            return None
        if mode == "drive" and any(holds([start], a) and holds([end], b) for start, end in self.no_route):
            return None
        if mode == "drive":
            a, b = (self.one_spot[0] if holds(self.one_spot, end) else end for end in (a, b))
        length = metres(a, b) * (1.4 if mode == "drive" else 1.2)
        return round(length / (self.walk_mps if mode == "walk" else 10 if b[0] >= a[0] else 8)), round(length)

    def road(self, point):
        return Point(point[0], round(point[1] - self.road_offset, 6))


def holds(places, *points):
    return any(metres(place, point) < 2 for place in places for point in points)


@dataclass
class Reply:
    body: object
    status: int = 200
    headers: dict = field(default_factory=dict)


class StandIn:
    """`faults` are played first, one to a request: a Reply, None (answer well), "hang", "drop" or "short"."""

    def __init__(self, world=None, *, quota=math.inf, secret=None):
        self.world, self.quota, self.secret = world or World(), quota, secret
        self.faults = deque()
        self.requests = []  # (time, path and query) of every request
        self.pairs = []  # (mode, origin, destination) of every pair answered
        self.lock = threading.Lock()

    def __enter__(self):
        stand_in = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                if reply := stand_in._reply(self.path):
                    text = reply.body if isinstance(reply.body, str) else json.dumps(reply.body)
                    with suppress(ConnectionError):
                        self.send_response(reply.status)
                        for name, value in (reply.headers | {"Content-Length": len(text.encode())}).items():
                            self.send_header(name, value)
                        self.end_headers()
                        self.wfile.write(text.encode())

            def log_message(self, *_):
                pass

        self._closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.release()
        self._server.shutdown()
        self._server.server_close()

    def release(self):
        """End a "hang" by closing the connection."""
        self._closing.set()

    def _reply(self, target):
        with self.lock:
            self.requests.append((time.time(), target))
            fault = self.faults.popleft() if self.faults else None
        if fault == "hang":
            self._closing.wait(300)  # longer than a second command takes to start on a busy machine
        if fault in ("hang", "drop"):
            return None
        if isinstance(fault, Reply):
            return fault
        parts = urlsplit(target)
        with self.lock:
            before = len(self.pairs)
            reply = self.answer(parts.path, dict(parse_qsl(parts.query)), target)
            if fault == "short":
                del self.pairs[before:]
                next(reply.body[name] for name in ("result", "results", "durations") if name in reply.body).pop()
        return reply

    def routes(self, mode, origins, destinations):
        pairs = [(mode, a, b) for a in origins for b in destinations]
        self.pairs += pairs
        return [self.world.route(*pair) for pair in pairs]


class BaiduStandIn(StandIn):
    def answer(self, path, query, target):
        lite, mode = "directionlite" in path, "drive" if path.endswith("driving") else "walk"
        if query.get("ak") != KEY:
            return Reply({"status": 200 if lite else 2, "message": "ak is invalid"})
        signed = quote_plus(target.partition("&sn=")[0] + (self.secret or ""))
        if self.secret and ("timestamp" not in query or query.get("sn") != hashlib.md5(signed.encode()).hexdigest()):
            return Reply({"status": 211, "message": "APP SN校验失败"})
        datum = {"wgs84": "wgs84", "gcj02": "gcj02", "bd09ll": "bd09"}[query.get("coord_type", "bd09ll")]
        origins, destinations = (
            [to_wgs84(Point(*map(float, place.split(",")[::-1])), datum) for place in query[name].split("|")]
            for name in (("origin", "destination") if lite else ("origins", "destinations"))
        )
        count = len(origins) * len(destinations)
        if count > 50 or (mode == "walk" and "tactics" in query) or holds(self.world.refused, *origins, *destinations):
            return Reply({"status": 2, "message": "请求参数非法"})
        if len(self.pairs) + count > self.quota:
            return Reply({"status": 302, "message": "天配额超限，限制访问"})
        routes = self.routes(mode, origins, destinations)
        if not lite:
            cells = [{"duration": {"value": s}, "distance": {"value": m}} for s, m in (r or (0, 0) for r in routes)]
            return Reply({"status": 0, "result": cells, "message": "成功"})
        if routes[0] is None:
            return Reply({"status": 7, "message": "无返回结果"})
        datum = {"gcj02": "gcj02", "bd09ll": "bd09"}[query.get("ret_coordtype", "bd09ll")]
        line = ";".join("{},{}".format(*from_wgs84(self.world.road(end), datum)) for end in origins + destinations)
        route = {"duration": routes[0][0], "distance": routes[0][1], "steps": [{"path": line}]}
        return Reply({"status": 0, "result": {"routes": [route]}})


class AmapStandIn(StandIn):
    refusal = 20000

    @staticmethod
    def failure(code, info="FAILED"):
        return Reply({"status": "0", "info": info, "infocode": str(code)})

    def answer(self, path, query, target):
        if query.get("key") != KEY:
            return self.failure(10001, "INVALID_USER_KEY")
        signed = "&".join(f"{name}={query[name]}" for name in sorted(query) if name != "sig") + (self.secret or "")
        if self.secret and query.get("sig") != hashlib.md5(signed.encode()).hexdigest():
            return self.failure(10007, "INVALID_USER_SIGNATURE")
        walking = path == "/v3/direction/walking"
        origins, destinations = (
            [to_wgs84(Point(*map(float, place.split(","))), "gcj02") for place in query[name].split("|")]
            for name in ("origin" if walking else "origins", "destination")
        )
        if len(origins) > 100 or len(destinations) > 1:
            return self.failure(20000, "INVALID_PARAMS")
        if holds(self.world.refused, *origins, *destinations):
            return self.failure(self.refusal)
        if len(self.pairs) + len(origins) > self.quota:
            return self.failure(10003, "DAILY_QUERY_OVER_LIMIT")
        routes = self.routes("walk" if walking else "drive", origins, destinations)
        cells = [
            {"duration": str(route[0]), "distance": str(route[1])}
            if route
            else {"duration": "0", "distance": "0", "info": "未知错误", "code": "2"}
            for route in routes
        ]
        good = {"status": "1", "info": "OK", "infocode": "10000"}
        if walking:
            return Reply(good | {"route": {"paths": cells}}) if routes[0] else self.failure(20801, "NO_ROADS_NEARBY")
        results = [cell | {"origin_id": str(number), "dest_id": "1"} for number, cell in enumerate(cells, 1)]
        return Reply(good | {"results": results[::-1]})  # only origin_id says which is which


class OsrmStandIn(StandIn):
    mode = "drive"
    table_size = 100

    def answer(self, path, query, target):
        points = [Point(*map(float, place.split(","))) for place in path.rsplit("/", 1)[1].split(";")]
        origins, destinations = ([points[int(n)] for n in query[end].split(";")] for end in ("sources", "destinations"))
        if len(origins) * len(destinations) > self.table_size**2:
            return Reply({"code": "TooBig", "message": "Too many table coordinates"}, 400)
        if holds(self.world.refused, *points):
            return Reply({"code": "NoSegment", "message": "Could not find a matching segment for coordinate 0"}, 400)
        routes = iter(self.routes(self.mode, origins, destinations))
        table = [[next(routes) or (None, None) for _ in destinations] for _ in origins]
        body = {"code": "Ok"}
        for part, name in enumerate(("durations", "distances")):
            body[name] = [[cell[part] for cell in row] for row in table]
        for name, ends in (("sources", origins), ("destinations", destinations)):
            body[name] = [
                {"location": self.world.road(end), "distance": metres(end, self.world.road(end))} for end in ends
            ]
        return Reply(body)
