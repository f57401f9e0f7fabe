"""The crawl stage: from the pylon list to `sites.parquet` and the stored times."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ...access.dropoffs import DropOffChooser
from ...access.foot.network import FootNetwork
from ...access.four_by_four import advise_four_by_four
from ...access.halts.drone import Drone
from ...access.halts.launch_places import find_launch_places
from ...access.paid_drop_offs import PaidDropOffs
from ...access.pedestrian import Pedestrian
from ...access.placing import as_listed, check_office_on_map, find_drop_offs, place_pylons, places_of
from ...access.spans import span_pairs
from ...access.terrain import Terrain
from ...access.walks import find_walks, time_walks
from ...calibration.tracks.parking import (
    Parkings,
    parked_elsewhere,
    price_of_moving,
    with_recorded_parking,
    with_walked_pylons,
)
from ...calibration.tracks.walks import parking_places
from ...errors import InputError
from ...files import value_digest
from ...geo.points import Point
from ...memory import return_free_memory
from ...messages import Message, counted, joined, some_of
from ...other_thread import in_other_thread
from ...planning.saved_plan import SPARSE_PLAN_FILE
from ...progress import SILENT, Progress
from ...project.districts import District, own_district
from ...project.folder import Project
from ...sites.identity import identities, recognised
from ...sites.model import Office, Pylon, PylonList
from ...travel.plausibility import drive_names, drive_warnings
from ...travel.providers.base import Pair
from ...travel.providers.choice import open_engine
from ...travel.providers.engine import Engine
from ...travel.reach import with_reach_via_neighbours
from ...travel.sparse.budget import full_crawl_pairs, is_sparse, sparse_budget
from ...travel.survey import Survey, SurveyedPylon, read_survey, write_survey
from ..inputs.listing import office_and_pylons
from ..inputs.tracks import recorded_days
from .provider import ProviderStage
from .sparse import PLANNING_SETTINGS, crawl_sparsely

SITES_FILE = "sites.parquet"
SURELY_THE_OFFICE = 3  # when this many pylons on the map all lack a route, the office is what is cut off


@dataclass(frozen=True)
class CrawlReport:
    pylons: int
    added: list[str]
    moved: list[str]
    removed: list[str]
    reused: int | None  # None: all of them
    fetched: int

    def summary(self) -> Message:
        changes = {"added": len(self.added), "moved": len(self.moved), "removed": len(self.removed)}
        reused = Message("crawl_stage.all_pairs") if self.reused is None else f"{self.reused:,}"
        pylons = counted(self.pylons, "pylon")
        return Message("crawl_stage.report", pylons=pylons, **changes, reused=reused, fetched=self.fetched)


class CrawlStage(ProviderStage):
    """Its steps, in order: `place_pylons`, `time_walks`, `time_drives` and `save`. Each is given the survey so far."""

    _walks_timed = False

    def __init__(
        self, project: Project, progress: Progress = SILENT, *, district: District | None = None, **how: Any
    ) -> None:
        """`district` stands in for the office's entry in offices.json, which a dry run does not write."""
        super().__init__(project, progress, **how)
        self._district = district

    @cached_property
    def _listed(self) -> tuple[Office, PylonList]:
        district = self._district or (None if self.project.office is None else own_district(self.project))
        return office_and_pylons(self.settings, district)

    @cached_property
    def _network(self) -> FootNetwork | None:
        if network := FootNetwork.from_settings(self.settings, [pylon.position for pylon in self.pylons], self):
            network.read_map()
        return network

    @cached_property
    def _engine(self) -> Engine | None:
        provider = self.crawler.provider
        engine = provider if isinstance(provider, Engine) else open_engine(self.settings, self)
        if engine:
            engine.keep_to(places_of([self._listed[0]], self.pylons))
        return engine

    @property
    def pylons(self) -> Sequence[Pylon]:
        return self._listed[1].pylons

    @cached_property
    def sparse(self) -> bool:
        return is_sparse(self.settings, self.pylons, self.daily_quota if self.crawler.provider.remote else None)

    def further_settings(self) -> tuple[str, ...]:
        planning = PLANNING_SETTINGS if self.sparse else ()
        spans = ("walk_spans", "span_limit") if self._asks_for_spans else ()
        flights = ("drone", "drone_range", "battery", "no_fly", "inspect") if self._seeks_launch_places else ()
        return (*planning, *spans, *flights)

    def further_inputs(self) -> Any:
        office, listed = self._listed
        pylons = value_digest([[*vars(pylon).values()] for pylon in listed.pylons])
        return [super().further_inputs(), astuple(office), pylons, self._parkings_that_matter()]

    @cached_property
    def _parkings(self) -> Parkings:
        """The calibrate stage warns of the files that are skipped."""
        if not self.settings.tracks:
            return {}
        return parking_places(recorded_days(self, self._listed[0].position, self.pylons)[0])

    def _parkings_that_matter(self) -> list[tuple[int, Sequence[Point]]]:
        """A track that confirms the last crawl's drop-offs leaves the crawl as it is."""
        path, parkings = self.out / SITES_FILE, sorted(self._parkings.items())
        if not parkings or not path.exists() or len(sites := read_survey(path).sites) != len(self.pylons):
            return parkings
        unsettled = {*parked_elsewhere(sites, self._parkings)}
        unsettled |= {at for at, site in enumerate(sites) if site.fault or site.drop_source == "recorded"}
        return [(pylon, places) for pylon, places in parkings if pylon in unsettled]

    def place_pylons(self) -> Survey:
        office, listed = self._listed
        self.warn_of_all(listed.warnings)
        sites = self._placed(self.with_drop_offs())
        on_map = [site for site in sites if site.fault in (None, "unreachable")]
        if len(on_map) >= SURELY_THE_OFFICE and all(site.fault for site in on_map) and not self.settings.legs:
            lon, lat = office.position
            raise InputError(Message("crawl_stage.office_off_map", lon=lon, lat=lat))
        sites = with_reach_via_neighbours(sites, office.position, self.crawler)
        return Survey(office, tuple(sites), self.crawler.provider.name, self.sparse, has_duties=bool(listed.duties))

    def _placed(self, modelled: Sequence[SurveyedPylon]) -> list[SurveyedPylon]:
        """Where crews parked, as far as that may be paid for and the provider has a route there."""
        office, crawler, limit_m = self._listed[0], self.crawler, self.settings.road_limit
        paid = crawler.stores["drive"] if crawler.provider.daily_quota and not self.settings.move_drop_offs else None
        parked = with_recorded_parking(
            modelled, self._parkings, office.position, paid=paid, has_network=self._network is not None
        )
        sites = place_pylons(parked, office, crawler, limit_m=limit_m, progress=self)
        if failed := {at for at, site in enumerate(sites) if site.fault and site.drop_source == "recorded"}:
            parked = [modelled[at] if at in failed else site for at, site in enumerate(parked)]
            sites = place_pylons(parked, office, crawler, limit_m=limit_m, progress=self)
        if paid and (held_back := [at for at in parked_elsewhere(sites, self._parkings) if at not in failed]):
            self.warn(price_of_moving(sites, held_back))
        return sites

    def with_drop_offs(self) -> list[SurveyedPylon]:
        office, engine, limit_m = self._listed[0], self._engine, self.settings.road_limit
        if engine is None or self._network is None:
            return [as_listed(pylon) for pylon in self.pylons]
        # A service drives from the office by its own map, so only the lines need to be in the extract.
        drives = engine is self.crawler.provider
        check_office_on_map(office, self.pylons, engine, limit_m=limit_m if drives else math.inf)
        sites = find_drop_offs(self.pylons, office, engine, self._network, limit_m=limit_m, progress=self)
        if self.crawler.provider.daily_quota:
            paid = PaidDropOffs(self.crawler.stores["drive"])
            if not self.settings.move_drop_offs:
                sites = paid.kept(sites, office.position, self)
            if not self.crawler.dry:
                paid.remember(sites)
        return sites

    def time_walks(self, survey: Survey) -> Survey:
        if self._engine and self._network:
            sites = find_walks(survey.sites, self._network, self)
            is_paid = bool(self.crawler.provider.daily_quota)
            sites = with_walked_pylons(sites, self._parkings, Pedestrian.from_settings(self.settings), is_paid=is_paid)
        else:
            sites = time_walks(survey.sites, self.crawler, Pedestrian.from_settings(self.settings), self)
        places = {str(site.pylon.id): (site.pylon.position, site.drop) for site in survey.sites if not site.fault}
        if warning := Terrain(self.settings.dem).gap_warning(places):
            self.warn(warning)
        if self._asks_for_spans:
            spans = span_pairs(self.pylons, limit_m=self.settings.span_limit)
            self.crawler.legs("walk", spans, Message("crawl_stage.span_walks"))
        self._walks_timed = True
        return self._with_launch_places(replace(survey, sites=tuple(sites)))

    def _with_launch_places(self, survey: Survey) -> Survey:
        if not (self._seeks_launch_places and self._engine and self._network):
            return survey
        stops = DropOffChooser(self._engine, survey.office.position, self._network, limit_m=self.settings.drone_range)
        places = find_launch_places(survey, Drone(survey.pylons, self.settings), stops, self.crawler, self)
        return replace(survey, launch_places=places)

    def time_drives(self, survey: Survey) -> None:
        """The times go to the store. Meanwhile a 4x4 is tried, whose graph takes about as long."""
        return_free_memory()
        advise = partial(advise_four_by_four, survey, self._engine, self._network, self.settings.road_limit)
        with in_other_thread(advise, self):
            if self.sparse:
                crawl_sparsely(self, survey, self.crawler, daily_quota=self.daily_quota)
            else:
                self.crawler.fill_table(survey.points[1:], Message("crawl_stage.drives"))

    def save(self, survey: Survey) -> CrawlReport:
        vars(self).pop("_network", None)  # a county's takes hundreds of megabytes, which the table needs next
        return_free_memory()
        crawler, path = self.crawler, self.out / SITES_FILE
        table, points = crawler.table(survey.points), set(survey.points)
        np.fill_diagonal(table.seconds, 0)
        refused = [pair for mode, pair in crawler.sender.refused if mode == "drive" and points.issuperset(pair)]
        self._warn_of_refused(survey, refused)
        self.warn_of_all(drive_warnings(survey, table))
        aging = self.settings.max_age is not None and math.isfinite(crawler.oldest)
        digest = hashlib.sha256(table.seconds.data).hexdigest()
        survey = replace(survey, refused=tuple(refused), oldest=crawler.oldest if aging else 0, times_digest=digest)
        report = self._report(survey, read_survey(path) if path.exists() else None)
        write_survey(path, survey)
        self.finish(
            [path, *([self.out / SPARSE_PLAN_FILE] if self.sparse else [])],
            needs=[block for store in crawler.stores.values() for block in store.blocks()],
            expires_at=self.expires_at(),
        )
        self.say(Message("crawl_stage.done", report=report.summary()))
        return report

    def read_draft(self, path: Path) -> Survey:
        """An earlier step's survey. Its file lacks the list's given drop-offs, so the pylons come from the list."""
        survey, listed = read_survey(path), {pylon.id: pylon for pylon in self.pylons}
        return replace(survey, sites=tuple(replace(site, pylon=listed[site.pylon.id]) for site in survey.sites))

    def unchanged(self) -> CrawlReport:
        return CrawlReport(len(self.pylons), added=[], moved=[], removed=[], reused=None, fetched=0)

    def dry_run(self) -> Message:
        """What a crawl would ask for now."""
        survey = self.time_walks(self.place_pylons())
        self.time_drives(survey)
        crawler = self.crawler
        pairs, requests = sum(crawler.requested), len(crawler.requested)
        if crawler.provider.name == "osrm" and crawler.provider.walks:  # its answers will move these to a road
            unplaced = 2 * sum(site.drop_source == "pylon" and site.pylon.up_s is None for site in survey.sites)
            pairs, requests = pairs + unplaced, requests + unplaced
        asked = {"pairs": counted(pairs, "pair"), "requests": counted(requests, "request")}
        sentences = [Message("crawl_stage.to_fetch", **asked, stored=crawler.reused)]
        if self.sparse and (pairs or not (self.out / SPARSE_PLAN_FILE).exists()):
            later = max(0, self._most_pairs() - pairs - crawler.reused)
            sentences.append(Message("crawl_stage.to_fetch_later", n=later))
            pairs += later
        if days := self.quota_days(pairs):
            sentences.append(Message("crawl_stage.takes_days", days=days))
        if crawler.rate and pairs:
            minutes = counted(math.ceil(pairs / crawler.rate / 60), "minute")
            sentences.append(Message("crawl_stage.takes_minutes", rate=crawler.rate, minutes=minutes))
        code = "crawl_stage.dry_sparse" if self.sparse else "crawl_stage.dry_full"
        pylons = counted(len(self.pylons), "pylon")
        return Message(code, pylons=pylons, provider=crawler.provider.title, needs=joined(sentences))

    def still_to_come(self) -> int:
        if self._walks_timed and not self.sparse:
            return 0
        return max(0, self._most_pairs() - self.crawler.reused - sum(self.crawler.requested))

    @property
    def _seeks_launch_places(self) -> bool:
        return self.settings.drone and self.settings.osm is not None

    @property
    def _asks_for_spans(self) -> bool:
        # Not worth a metered service's quota: the off-trail time stands in.
        provider = self.crawler.provider
        return self.settings.walk_spans and not self.settings.osm and provider.walks and not provider.daily_quota

    def _most_pairs(self) -> int:
        every = full_crawl_pairs(self.pylons)
        return min(every, sparse_budget(len(self.pylons), self.daily_quota)) if self.sparse else every

    def _warn_of_refused(self, survey: Survey, refused: Sequence[Pair]) -> None:
        if drives := drive_names(survey, refused):
            self.warn(Message("crawl_stage.refused", provider=self.crawler.provider.title, drives=some_of(drives)))

    def _report(self, survey: Survey, earlier: Survey | None) -> CrawlReport:
        sites, earlier_sites = survey.sites, earlier.sites if earlier else ()
        today = recognised(identities(site.pylon for site in earlier_sites), identities(survey.pylons))
        before = {now - 1: earlier_sites[was - 1] for was, now in today.items()}
        return CrawlReport(
            pylons=len(sites),
            added=[str(site.pylon.id) for at, site in enumerate(sites) if at not in before],
            moved=[str(sites[at].pylon.id) for at in sorted(before) if _has_moved(before[at], sites[at])],
            removed=[str(site.pylon.id) for index, site in enumerate(earlier_sites, 1) if index not in today],
            reused=self.crawler.reused,
            fetched=self.crawler.sender.fetched,
        )


def _has_moved(before: SurveyedPylon, now: SurveyedPylon) -> bool:
    """In the list. A drop-off that is chosen anew, after an upgrade or from another map, moves no pylon."""
    return before.pylon.position != now.pylon.position or (now.pylon.drop is not None and before.asked != now.asked)
