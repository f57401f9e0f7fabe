"""The crawl's first step with several offices: giving each pylon to one."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from functools import cached_property
from typing import Any

import numpy as np

from ...access.placing import places_of
from ...errors import InputError
from ...files import value_digest, write_text
from ...geo.distance import distance_m, distances_m
from ...geo.points import Point, rounded
from ...messages import Message, some_of
from ...project.districts import OFFICES_FILE, District, Districts
from ...sites.model import Office, Pylon, PylonList
from ...sites.offices import read_offices
from ...travel.providers.base import Pair
from ...travel.providers.engine import Engine
from ...travel.store import Leg
from ..inputs.listing import whole_list
from .provider import ProviderStage

METERED_RIVALS = 3  # where pairs cost quota, only the nearest offices are timed


class AssignStage(ProviderStage):
    @cached_property
    def _listed(self) -> PylonList:
        return whole_list(self.settings)

    def further_inputs(self) -> Any:
        return [super().further_inputs(), value_digest([astuple(pylon) for pylon in self._listed.pylons])]

    def districts(self) -> list[District]:
        settings, pylons = self.settings, self._listed.pylons
        assert settings.offices is not None
        listed = read_offices(
            settings.offices, datum=settings.datum, epsg=settings.epsg, encoding=settings.encoding, progress=self
        )
        offices = [Office(office.name, rounded(office.position)) for office in listed]
        self.warn_of_all(self._listed.warnings)
        if isinstance(engine := self.crawler.provider, Engine):
            engine.keep_to(places_of(offices, pylons))
        chosen = self._named(pylons, offices) | self._quickest([each for each in pylons if not each.office], offices)
        return [
            District(name=office.name, position=office.position, pylons=[p.id for p in pylons if chosen[p] == office])
            for office in offices
        ]

    def assign(self) -> None:
        districts, path = self.districts(), self.out / OFFICES_FILE
        write_text(path, Districts(offices=districts).model_dump_json())
        self.finish([path], expires_at=self.expires_at())
        shares = [Message("crawl_stage.office_share", office=each.name, n=len(each.pylons)) for each in districts]
        self.say(Message("crawl_stage.assigned", shares=some_of(shares, 20)))

    def _named(self, pylons: Sequence[Pylon], offices: Sequence[Office]) -> dict[Pylon, Office]:
        by_name = {office.name.casefold(): office for office in offices}
        if unknown := sorted({p.office for p in pylons if p.office and p.office.casefold() not in by_name}):
            known = some_of([office.name for office in offices])
            raise InputError(Message("crawl_stage.unknown_offices", unknown=some_of(unknown), known=known))
        return {pylon: by_name[pylon.office.casefold()] for pylon in pylons if pylon.office}

    def _quickest(self, pylons: Sequence[Pylon], offices: Sequence[Office]) -> dict[Pylon, Office]:
        """A pylon that no office reaches goes to the nearest, whose plan then lists it as left out."""
        lons, lats = np.array([office.position for office in offices]).T
        most = METERED_RIVALS if self.crawler.provider.daily_quota else len(offices)
        rivals: dict[Pylon, list[Office]] = {
            p: [offices[i] for i in np.argsort(distances_m(*p.position, lons, lats))[:most]] for p in pylons
        }
        pairs = [(office.position, _stop(pylon)) for pylon, near in rivals.items() for office in near]
        legs = self.crawler.legs("drive", pairs if len(offices) > 1 else [], Message("crawl_stage.office_drives"))
        off_the_map = {
            office.position
            for office in offices
            if (used := next((leg.origin_used for pair, leg in legs.items() if pair[0] == office.position), None))
            and distance_m(office.position, used) > self.settings.road_limit
        }

        def drive_s(pair: Pair, leg: Leg | None) -> float:
            return 0.0 if pair[0] == pair[1] else math.inf if leg is None or pair[0] in off_the_map else leg.seconds

        def quickest(pylon: Pylon) -> Office:
            ways = {office: (office.position, _stop(pylon)) for office in rivals[pylon]}
            return min(ways, key=lambda office: drive_s(ways[office], legs.get(ways[office])))

        return {pylon: quickest(pylon) for pylon in pylons}


def _stop(pylon: Pylon) -> Point:
    return rounded(pylon.drop or pylon.position)
