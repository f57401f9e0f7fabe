"""Answering from the stages' records when a flow would skip every stage. It needs neither Prefect nor a server."""

from collections.abc import Callable
from functools import partial

from pylonplan.flows.outcome import Outcome
from pylonplan.planner.errors import InputError
from pylonplan.planner.messages import Message, joined
from pylonplan.planner.plans.document import read_verified
from pylonplan.planner.plans.shortfall import shortfall
from pylonplan.planner.progress import Progress
from pylonplan.planner.project.districts import has_several_offices, of_office, read_districts
from pylonplan.planner.project.folder import Project
from pylonplan.planner.project.last_flags import warn_of_dropped_flags, with_last_flags
from pylonplan.planner.project.records import stages_of
from pylonplan.planner.stages.stage import Stage


class _Recorded(Stage):
    """Any stage, judged by its record alone."""

    def __init__(self, name: str, project: Project, progress: Progress) -> None:
        self.name = name
        super().__init__(project, progress)


class _HeldBack(Progress):
    """Keeps what is said until it is certain that no flow will run and say it again."""

    def __init__(self, progress: Progress) -> None:
        self.office: str | None = None
        self._progress = progress
        self._calls: list[Callable[[], None]] = []

    def say(self, message: Message) -> None:
        self._calls.append(partial(self._progress.say, of_office(self.office, message)))

    def warn(self, message: Message) -> None:
        self._calls.append(partial(self._progress.warn, of_office(self.office, message)))

    def pass_on(self) -> None:
        for call in self._calls:
            call()


def unchanged_outcome(command: str, project: Project, progress: Progress) -> Outcome | None:
    """What the command's flow would say and return, or None if it may have anything to do."""
    stages, said = stages_of(command), _HeldBack(progress)
    # A marker under .runs is that of a run at work, or of a killed one that the next flow must report to Prefect.
    if not (project.out / "stages").is_dir() or project.is_busy() or any(project.top.glob(".runs/*.run")):
        return None
    try:
        with project.exclusive():
            if command != "replan":
                warn_of_dropped_flags(project, stages, said)
            several = has_several_offices(project, stages[0])
            outcome = _of_offices(command, project, said) if several else _of_one(command, project, said)
    except InputError:  # the usual checks report it
        return None
    if outcome:
        said.pass_on()
    return outcome


def _of_one(command: str, project: Project, said: _HeldBack) -> Outcome | None:
    stages, said.office = stages_of(command), project.office
    if command == "replan":
        project = Project(project.root, with_last_flags(project, said), project.office)
    if not all(_Recorded(name, project, said).skipped(by_context=True) for name in stages):
        return None
    return Outcome(project.out, shortfall(read_verified(project.out)) if stages[-1] in ("plan", "publish") else None)


def _of_offices(command: str, project: Project, said: _HeldBack) -> Outcome | None:
    from pylonplan.planner.reports.province import write_summary

    stages, shortfalls = stages_of(command), []
    if stages[0] != "crawl":
        _Recorded("matrix", project, said)  # raises if the sharing out of the pylons is stale
    elif not _Recorded("crawl", project, said).skipped(by_context=True):
        return None
    names = [district.name for district in read_districts(project)]
    for name in names:
        if (outcome := _of_one(command, Project(project.root, project.flags, name), said)) is None:
            return None
        shortfalls += [of_office(name, outcome.shortfall)] if outcome.shortfall else []
    said.office = None
    if stages[-1] == "publish":
        write_summary(project, dict.fromkeys(names), said)
    return Outcome(project.out, joined(shortfalls, "line") or None, several_offices=True)
