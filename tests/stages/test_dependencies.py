"""Each thing that a stored result depends on, changed in turn."""

import datetime as dt
import importlib.metadata
import json
import shutil
from pathlib import Path

import pytest

from pylonplan.planner import cache, code_version
from pylonplan.planner.errors import InputError
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.stages import plan as plan_stage
from pylonplan.planner.stages.inputs.fingerprint import fingerprint
from pylonplan.planner.stages.matrix import MatrixStage
from pylonplan.planner.stages.plan import PlanStage
from pylonplan.planner.stages.publish import PublishStage
from tests.projects import VALLEY, Folder, pylon_rows, valley_rows
from tests.stand_ins import BaiduStandIn


@pytest.fixture
def upgrade(monkeypatch):
    """Changes a package's version, or else a file of the planner without raising any version."""

    def forget():
        code_version.code_digest.cache_clear()
        code_version.imported_digest.cache_clear()
        code_version._version.cache_clear()

    def upgraded(package=None, file="routing/solve.py"):
        if package:
            real = importlib.metadata.version
            monkeypatch.setattr(importlib.metadata, "version", lambda name: "99" if name == package else real(name))
        else:
            read, fixed = Path.read_bytes, code_version.PLANNER / file
            assert fixed.is_file()
            monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"# fixed" * (path == fixed))
        forget()

    yield upgraded
    forget()


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path / "project", pylon_rows(4), provider="estimate")
    folder.plan()
    folder.heard.lines.clear()
    return folder


@pytest.mark.parametrize("package", [None, "pylonplan", "highspy"])
def test_an_upgrade_redoes_every_stage_and_the_saved_routes(folder, upgrade, package):
    routes = (folder.out / "stages/routes.json").read_text()
    upgrade(package)
    folder.plan()
    assert "skipped" not in folder.heard
    assert (folder.out / "stages/routes.json").read_text() != routes
    assert folder.crawl() is None


def test_an_upgrade_of_prefect_redoes_nothing(folder, upgrade):
    upgrade("prefect")
    assert folder.crawl() is None


def test_a_fix_to_a_free_provider_gives_fresh_times(folder, upgrade):
    upgrade(file="travel/providers/estimate.py")
    assert folder.crawl().fetched == 4 * 5


@pytest.mark.parametrize(
    ("source", "dependency", "package"),
    [
        ("access/foot/network.py", "geo/way.py", "shapely"),
        ("access/foot/network.py", "access/foot/kernels/search.py", "numba"),
        ("access/dropoffs.py", "travel/providers/needed_roads.py", "osrm-bindings"),
        ("calibration/tracks/reading.py", "tables/formats/markup.py", "numpy"),
        ("calibration/tracks/store.py", "geo/datums.py", "shapely"),
        ("travel/providers/graphs.py", "geo/extracts.py", "osmium"),
        ("routing/search/kernels/steps.py", "routing/search/kernels/edits.py", "numba"),
    ],
)
def test_a_key_follows_the_imports_but_not_the_messages(upgrade, source, dependency, package):
    keys = [cache.key(str(code_version.PLANNER / source))]
    for change in ({"file": "messages/message.py"}, {"file": "reports/gpx.py"}, {"file": dependency}):
        upgrade(**change)
        keys.append(cache.key(str(code_version.PLANNER / source)))
    upgrade(package)
    assert keys[0] == keys[1] == keys[2] != keys[3] != cache.key(str(code_version.PLANNER / source))


def test_a_fix_to_a_dependency_reaches_the_walks_and_the_graph(tmp_path, upgrade, monkeypatch):
    monkeypatch.setenv("PYLONPLAN_CACHE", str(tmp_path / "cache"))
    folder = Folder(tmp_path, valley_rows("South", 2), osm=VALLEY)
    for file, entries in (("messages/message.py", 1), ("errors.py", 1), ("geo/distance.py", 2)):
        upgrade(file=file)
        folder.crawl()
        assert [len(list(tmp_path.glob(f"cache/{kind}/*"))) for kind in ("walks", "graphs")] == [entries] * 2


@pytest.mark.parametrize(("crawl", "count"), [("full", 4), ("sparse", 24)])
def test_an_upgrade_buys_nothing(tmp_path, upgrade, crawl, count):
    with BaiduStandIn() as service:
        folder = Folder(tmp_path, pylon_rows(count), provider="baidu", url=service.url, rate=1e6, crawl=crawl)
        folder.set(workday="3h", quota=10 * count, seconds=0.2)
        folder.plan()
        service.requests.clear()
        upgrade(file="travel/providers/baidu.py")
        # The new code also sees another problem in the same inputs, as after a fix to the calibration.
        sparse_plan = folder.out / "sparse-plan.json"
        if crawl == "sparse":
            sparse_plan.write_text(json.dumps(json.loads(sparse_plan.read_text()) | {"problem": "another"}))
        assert folder.crawl().fetched == 0
        assert sum(len(team.stops) for team in folder.replan().teams) == count
    assert not service.requests


def test_after_an_upgrade_of_the_engine_replan_works_and_crawl_runs(tmp_path, upgrade):
    folder = Folder(tmp_path, valley_rows("South", 2), osm=VALLEY)
    folder.crawl()
    upgrade("osrm-bindings")
    before = folder.matrix()
    assert "another version" in folder.heard
    assert folder.crawl().fetched
    assert folder.matrix().equals(before)


def test_a_stage_that_reads_the_date_runs_again_on_another_day(folder, monkeypatch):
    real = plan_stage.read_calibration
    stage = folder.stage(PlanStage)
    monkeypatch.setattr(plan_stage, "read_calibration", lambda out: stage.today and real(out))
    stage.plan()
    assert folder.stage(PlanStage).skipped()
    monkeypatch.setattr(PlanStage, "date", stage.today + dt.timedelta(days=1))
    assert not folder.stage(PlanStage).skipped()
    assert folder.stage(MatrixStage).skipped()


def test_any_setting_may_name_a_folder(tmp_path):
    def digest():
        return fingerprint(Settings(observed=tmp_path), ["observed"])

    (tmp_path / "crew").mkdir()
    (tmp_path / "crew/a.gpx").write_text("a")
    before = digest()
    (tmp_path / "~$open.xlsx").write_text("lock")
    assert digest() == before
    (tmp_path / "crew/a.gpx").write_text("another")
    assert digest() != before


def test_a_setting_that_the_record_does_not_know_counts_as_its_default(folder):
    record = json.loads((path := folder.out / "stages/crawl.json").read_text())
    del record["fingerprint"]["detour"]
    path.write_text(json.dumps(record))
    folder.replan()
    with pytest.raises(InputError, match="--detour changed"):
        folder.replan(detour=2)


@pytest.mark.parametrize("setting", ["pylons", "osm", "dem", "legs", "observed", "done"])
def test_a_file_that_is_not_there_is_named_by_every_later_stage(folder, setting):
    folder.set(**{setting: "moved.csv"})
    with pytest.raises(InputError, match=rf"--{setting}: .*moved\.csv does not exist"):
        folder.stage(PublishStage)


@pytest.mark.parametrize("released", [False, True])
def test_a_copied_project_reads_its_own_files(folder, tmp_path, released):
    listed = folder.write(pylon_rows(5), "mine.csv")
    folder.plan(pylons=listed)
    if released:
        record = json.loads((path := folder.out / "stages/crawl.json").read_text())
        path.write_text(json.dumps(record | {"format": 1, "flags": {"pylons": [str(listed)]}}))
    copy = Folder.existing(shutil.copytree(folder.path, tmp_path / "copy"))
    folder.write(pylon_rows(3), "mine.csv")
    assert copy.stage(PublishStage).settings.pylons == [copy.path / "mine.csv"]
