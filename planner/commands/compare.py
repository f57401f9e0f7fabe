"""`pylonplan compare`: the whole list planned in each way of working, in a temporary folder. It buys nothing."""

import shutil
import tempfile
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..geo.distance import distances_m
from ..messages import Message, message_of
from ..plans.document import PlanDocument, read_verified
from ..plans.timetable import climbed_m, drop_off
from ..progress import Progress
from ..project.districts import offices_of
from ..project.folder import Project
from ..project.last_flags import with_published_flags
from ..project.records import read_record
from ..project.settings import CampaignSettings, Settings
from ..project.settings_file import overlay
from ..stages.calibrate import CalibrateStage
from ..stages.crawl.assign import AssignStage
from ..stages.crawl.stage import SITES_FILE, CrawlStage
from ..stages.inputs.crawled_times import crawled_store
from ..stages.matrix import MatrixStage
from ..stages.plan import PlanStage
from ..stages.stage import Stage
from ..travel.survey import read_survey

_PLAIN: dict[str, Any] = {"walk_spans": False, "walk_loops": False, "drone": False}
WAYS = {
    "plain": _PLAIN,
    "driver": _PLAIN | {"walk_spans": True},
    "loops": _PLAIN | {"walk_loops": True},
    "drone": _PLAIN | {"drone": True},
    "drone_and_loops": _PLAIN | {"drone": True, "walk_loops": True},
}
# The fewest teams for every pylon, whatever is done or due.
_WHOLE_LIST = {name: each.default for name, each in CampaignSettings.model_fields.items()} | {"teams": None}
# Warnings that are true of some rows only, or that matter only to a plan that is published.
_UNUSED = (
    *("halts.unused", "stages.spans_unused", "halts.drop_offs_only_until_crawl"),
    *("stages.chained_legs", "tracks.to_confirm"),
)


@dataclass
class Figures:
    """Summed over the offices."""

    teams: int = 0
    seconds: int = 0
    driven_m: float = 0.0
    climbed_m: int | None = 0  # None without an extract and elevation
    left_out: int = 0


@dataclass
class Comparison:
    figures: dict[str, Figures] = field(default_factory=dict)  # by the way's entry in `compare.toml`
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def rows(self) -> list[dict[str, str]]:
        return [
            {
                Message("compare.way"): Message(f"compare.{way}"),
                Message("compare.teams"): str(each.teams),
                Message("compare.hours"): f"{each.seconds / 3600:.1f}",
                Message("compare.driven"): f"{each.driven_m / 1000:.0f}",
                Message("compare.climbed"): "-" if each.climbed_m is None else str(each.climbed_m),
                Message("compare.left_out"): str(each.left_out),
            }
            for way, each in self.figures.items()
        ]


class _StepsOnly(Progress):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def step(self, label: Message, done: float, total: float) -> None:
        self._progress.step(label, done, total)


def compare(project: Project, progress: Progress) -> Comparison:
    """With the flags of the last published run. A map service's times must be stored already."""
    flags = with_published_flags(project, progress)
    if crawled := read_record(project.top, "crawl"):
        flags = overlay(crawled.flags_in(project), flags)
    project = Project(project.root, flags)
    settings, found = project.settings, Comparison(notes=[Message("compare.whole_list")])
    is_free, ways = settings.provider in (None, "estimate"), dict(WAYS)
    if settings.provider is None:
        other = "car" if settings.vehicle == "4x4" else "4x4"
        ways[f"by_{other}"] = _PLAIN | {"vehicle": other}
    else:
        found.notes.append(Message("compare.no_vehicle"))
    with tempfile.TemporaryDirectory(prefix="pylonplan-compare-") as scratch:
        out = Path(scratch) / "out"
        if not is_free:
            _copy_crawl(project, out, progress)
            found.notes.append(Message("compare.stored_times"))
        for way, choice in ways.items():
            progress.say(Message("compare.planning", way=Message(f"compare.{way}")))
            trial = Project(project.root, overlay(flags, Settings(**_WHOLE_LIST | choice, out=out)))
            try:
                found.figures[way] = _figures(trial, found, _StepsOnly(progress), crawls=is_free)
            except InputError as error:
                if not found.figures:
                    raise
                found.notes.append(Message("compare.impossible", way=Message(f"compare.{way}"), why=message_of(error)))
    return found


def _copy_crawl(project: Project, out: Path, progress: Progress) -> None:
    if read_record(project.top, "crawl") is None:
        raise InputError(Message("compare.crawl_first"))
    with project.exclusive(progress):
        MatrixStage(project)  # raises if the crawl is stale
        shutil.copytree(project.top, out, ignore=shutil.ignore_patterns("plan", "history", ".*", "matrix*.parquet"))


def _figures(project: Project, found: Comparison, progress: Progress, *, crawls: bool) -> Figures:
    figures = Figures()
    if crawls and project.settings.offices and not (sharing := AssignStage(project, progress)).skipped():
        sharing.assign()
    for office in offices_of(project, "crawl" if crawls else "matrix"):
        if crawls:
            _crawl(CrawlStage(office, progress))
        MatrixStage(office, progress).assemble()
        CalibrateStage(office, progress).calibrate()
        (stage := PlanStage(office, progress)).plan(every_pylon=True)  # tracks still set the times
        document = read_verified(office.out)
        figures.teams += len(document.teams)
        figures.seconds += document.total_seconds
        figures.left_out += len(document.unplanned)
        figures.driven_m += _driven_m(document, stage)
        has_climbs = document.times.map and document.times.elevation
        figures.climbed_m = (figures.climbed_m or 0) + sum(map(climbed_m, document.teams)) if has_climbs else None
        warnings = [*stage.earlier_warnings(), *stage.warnings]
        warnings += [Message("summary.estimate")] if document.estimate else []
        warnings += [Message("compare.sparse")] if document.times.sparse else []
        found.warnings += [each for each in warnings if each.code not in _UNUSED and each not in found.warnings]
    return figures


def _crawl(stage: CrawlStage) -> None:
    if not stage.skipped():
        survey = stage.time_walks(stage.place_pylons())
        stage.time_drives(survey)
        stage.save(survey)


def _driven_m(document: PlanDocument, stage: Stage) -> float:
    """As the provider measured each drive. One that was not crawled is the straight line with the usual detour."""
    survey = read_survey(stage.out / SITES_FILE)
    home, asked = survey.office.position, {site.drop: site.asked for site in survey.sites}
    days = ([asked.get(at, at) for at in map(drop_off, team.stops) if at] for team in document.teams)
    pairs = [(a, b) for day in days for a, b in pairwise([home, *day, home]) if a != b]
    legs = crawled_store(stage, "drive").legs(pairs) if pairs else {}
    return sum(
        legs[a, b].metres
        if (a, b) in legs and legs[a, b].metres < float("inf")
        else stage.settings.detour * distances_m(*a, *b)
        for a, b in pairs
    )
