"""What the page does to a project, without the page and without Prefect."""

from pylonplan.planner.editing import drafts
from pylonplan.planner.editing.hand_plan import HandPlan
from pylonplan.planner.progress import SILENT
from pylonplan.planner.project.folder import Project
from pylonplan.planner.reports.history import published_plans
from pylonplan.planner.stages.calibrate import CalibrateStage
from pylonplan.planner.stages.draft import DRAFT_FILE, DraftStage, read_draft
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder, pylon_rows

MONDAY = "2027-03-01"
DATED = {"crews": 2, "from": MONDAY, "today": MONDAY}
CYCLES = {"crews": 2, "horizon": "7d", "cycle": "6d", "today": MONDAY}


class Desk(Folder):
    """Twelve pylons, in days of an hour, with a draft."""

    def __init__(self, path, rows=None, **settings):
        super().__init__(path, rows or pylon_rows(12), **{"provider": "estimate", "workday": "1h"} | settings)
        self.draft()

    @property
    def project(self):
        return Project(self.path)

    @property
    def published(self):
        return next(published_plans(self.out), None)

    def draft(self):
        self.crawl()
        self.matrix()
        if not (stage := self.stage(CalibrateStage)).skipped():
            stage.calibrate()
        DraftStage(self.project).plan_draft()
        return read_draft(self.out).plan

    def by_hand(self):
        stage = DraftStage(self.project)
        draft = read_draft(self.out) or stage.published_as_draft(self.published)
        assert stage.holds(draft)
        return HandPlan(stage, draft)

    def publish(self):
        told = drafts.prepare_publishing(self.project)
        drafts.verify_draft(self.project, SILENT)
        self.stage(PublishStage).publish()
        (self.out / DRAFT_FILE).unlink()
        return told

    def add_settings(self, text):
        """Unlike `set`, it keeps what the page has saved."""
        with (self.path / "pylonplan.toml").open("a") as file:
            file.write(f"\n{text}\n")


def routes(plan):
    return {team.number: [stop.index for stop in team.stops] for team in plan.teams}


def shifts(plan):
    return {team.number: (team.crew, team.day, team.date and str(team.date)) for team in plan.teams}
