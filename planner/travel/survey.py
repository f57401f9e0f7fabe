"""What the crawl found out about each pylon, and its file, `sites.parquet`."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa

from ..files import keeping_the_last
from ..geo.points import Point
from ..geo.way import Way
from ..messages import Message
from ..parquet import open_parquet, write_parquet
from ..sites.model import MAX_PYLONS_PER_OFFICE, Office, Pylon, PylonId
from .providers.base import Pair, ProviderName

SITES_FORMAT = 1
Source = Literal["crawled", "given", "estimated"]
WalkSource = Source | Literal["recorded"]
Fault = Literal["beyond_roads", "unreachable", "permit"]
SCHEMA = pa.schema(
    [
        ("index", pa.int32()),
        *((name, pa.string()) for name in ("line", "pylon")),
        *((f"{point}{axis}", pa.float64()) for point in ("", "drop_", "asked_") for axis in ("lon", "lat")),
        ("drop_source", pa.string()),
        *((name, pa.int32()) for name in ("up_s", "down_s", "approach_s")),
        ("walk_source", pa.string()),
        ("inspect_s", pa.float64()),
        ("observed_s", pa.list_(pa.float64())),
        ("also", pa.list_(pa.list_(pa.string()))),
        ("road_m", pa.int32()),
        ("fault", pa.string()),
        ("reason", pa.string()),  # English text, for programs
        ("reason_message", pa.string()),  # the same as a stored Message in JSON; the first release did not write it
        ("way", pa.string()),  # a stored Way in JSON; the first release did not write it
        ("on_foot", pa.bool_()),  # nor this
        *((name, pa.float64()) for name in ("given_up_s", "given_down_s")),  # nor these: the list's own
    ]
)


@dataclass(frozen=True)
class Place:
    """Where the vehicle stands, and the walk from there if it leads to a pylon."""

    asked: Point  # the point whose drives are crawled
    drop: Point
    drop_source: Literal["given", "chosen", "pylon", "recorded"]
    up_s: int = 0
    down_s: int = 0
    walk_source: WalkSource = "estimated"
    approach_s: int = 0  # driving between the map's roads and a given drop-off that lies off them
    road_m: int | None = None  # from `asked` to the map's roads, where the provider tells
    fault: Fault | None = None
    reason: Message | None = None
    way: Way | None = None  # from the drop-off to the pylon; only the foot network gives one


@dataclass(frozen=True, kw_only=True)
class SurveyedPylon(Place):
    """A pylon, and how a crew gets to it."""

    pylon: Pylon


@dataclass(frozen=True)
class Survey:
    """The office and its pylons, placed on the map."""

    office: Office
    sites: tuple[SurveyedPylon, ...]  # by index, from 1
    provider: ProviderName
    sparse: bool = False
    refused: tuple[Pair, ...] = ()  # drives between good points that the provider would not answer
    oldest: float = 0.0  # times fetched before this moment were too old for the crawl
    times_digest: str = ""  # so that this file changes whenever the times do
    launch_places: tuple[Point, ...] | None = None  # further stops, for a drone; None if the crawl looked for none
    has_duties: bool = False  # the list names owners or needs, which the plan stage reads from the list itself
    other_nodes: tuple[Place, ...] | None = None  # of a matrix that is not the sites' own; no file holds them

    @property
    def places(self) -> Sequence[Place]:
        """Node i of the matrix is `places[i - 1]`."""
        return self.sites if self.other_nodes is None else self.other_nodes

    def with_launch_nodes(self) -> "Survey":
        launches = (Place(at, at, "chosen", road_m=0) for at in self.launch_places or ())
        return replace(self, other_nodes=(*self.sites, *launches))

    @property
    def pylons(self) -> list[Pylon]:
        return [site.pylon for site in self.sites]

    @property
    def points(self) -> list[Point]:
        """The distinct points that crews drive between: the office first, then the others, sorted."""
        stops = {site.asked for site in self.places if site.fault is None} | set(self.launch_places or ())
        return [self.office.position, *sorted(stops - {self.office.position})]

    def point_numbers(self) -> list[int]:
        """For each node its position in `points`, or -1 where no drive reaches it."""
        number = {point: index for index, point in enumerate(self.points)}
        return [0, *(-1 if site.fault else number[site.asked] for site in self.places)]


def write_survey(path: Path, survey: Survey) -> None:
    header = vars(survey) | {"format": SITES_FORMAT, "office": vars(survey.office)}
    del header["sites"], header["other_nodes"]
    rows = [_row(index, site) for index, site in enumerate(survey.sites, 1)]
    write_parquet(path, SCHEMA, [pa.Table.from_pylist(rows, SCHEMA)], header)


@keeping_the_last
def read_survey(path: Path) -> Survey:
    with open_parquet(path, supported=SITES_FORMAT, remedy=Message("travel.crawl_again")) as (file, header):
        sites = tuple(_site(row) for row in file.read().to_pylist())
    return Survey(
        office=Office(header["office"]["name"], Point(*header["office"]["position"])),
        sites=sites,
        refused=tuple((Point(*origin), Point(*destination)) for origin, destination in header["refused"]),
        launch_places=None if (places := header.get("launch_places")) is None else tuple(map(Point._make, places)),
        has_duties=header.get("has_duties", False),
        **{name: header[name] for name in ("provider", "sparse", "oldest", "times_digest")},
    )


_PLAIN = ("drop_source", "up_s", "down_s", "walk_source", "approach_s", "road_m", "fault")


def _row(index: int, site: SurveyedPylon) -> dict[str, Any]:
    pylon = site.pylon
    row = {"index": index, "line": pylon.id.line, "pylon": pylon.id.name, "also": [list(name) for name in pylon.also]}
    for prefix, point in (("", pylon.position), ("drop_", site.drop), ("asked_", site.asked)):
        row |= {f"{prefix}lon": point.lon, f"{prefix}lat": point.lat}
    row |= {"inspect_s": pylon.inspect_s, "observed_s": pylon.observed_s, "on_foot": pylon.on_foot}
    row |= {"given_up_s": pylon.up_s, "given_down_s": pylon.down_s}
    if site.reason:
        row |= {"reason": str(site.reason), "reason_message": json.dumps(site.reason.stored())}
    row["way"] = _way_text(site.way) if site.way else None
    return row | {name: getattr(site, name) for name in _PLAIN}


@lru_cache(maxsize=MAX_PYLONS_PER_OFFICE)  # a crawl writes each into two drafts and its file
def _way_text(way: Way) -> str:
    return json.dumps(way.stored())


def _site(row: dict[str, Any]) -> SurveyedPylon:
    position, drop, asked = (Point(row[f"{prefix}lon"], row[f"{prefix}lat"]) for prefix in ("", "drop_", "asked_"))
    pylon = Pylon(
        PylonId(row["line"], row["pylon"]),
        position,
        up_s=row.get("given_up_s"),
        down_s=row.get("given_down_s"),
        inspect_s=row["inspect_s"],
        observed_s=tuple(row["observed_s"]),
        also=tuple(PylonId(*name) for name in row["also"]),
        on_foot=bool(row.get("on_foot")),
    )
    reason, way = _reason_and_way(row["reason"], row.get("reason_message"), row.get("way"))
    return SurveyedPylon(asked, drop, pylon=pylon, reason=reason, way=way, **{name: row[name] for name in _PLAIN})


@lru_cache(maxsize=MAX_PYLONS_PER_OFFICE)  # a crawl reads its drafts and the last crawl's file, which differ little
def _reason_and_way(text: str | None, message: str | None, way: str | None) -> tuple[Message | None, Way | None]:
    stored = json.loads(message) if message else text
    return Message.restored(stored) if stored else None, Way.restored(json.loads(way)) if way else None
