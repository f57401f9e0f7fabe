"""The sparse crawl, on 40 pylons whose 1,720 pairs exceed a quota of 700."""

import random
import shutil
from itertools import pairwise

import pytest

from pylonplan.planner.errors import CrawlStoppedError, InputError
from pylonplan.planner.travel.sparse.rounds import NEAREST
from tests.projects import Folder, judged, pylon_rows
from tests.stand_ins import BaiduStandIn

N, QUOTA = 40, 700


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    with BaiduStandIn() as service:
        how = {"provider": "baidu", "url": service.url, "rate": 1e6, "quota": QUOTA, "workday": "4h"}
        folder = Folder(tmp_path_factory.mktemp("sparse"), pylon_rows(N), **how)
        yield service, folder, folder.plan(), list(service.pairs)


@pytest.fixture
def folder(settled, tmp_path):
    service, original, *_ = settled
    service.pairs.clear()
    return Folder(shutil.copytree(original.path, tmp_path / "copy"), pylon_rows(N), **original.settings)


def sources(plan, folder):
    source = folder.matrix_file("matrix.parquet").source
    return {source[leg] for team in plan.teams for leg in pairwise([0, *(stop.index for stop in team.stops), 0])}


def test_every_leg_of_the_plan_is_crawled_within_the_quota(settled):
    _, folder, plan, pairs = settled
    assert len(set(pairs)) == len(pairs) <= QUOTA
    assert sources(plan, folder) == {"crawled"}
    assert (folder.matrix().source == "estimated").mean() > 0.5
    assert judged(folder.out, "verified-plan.json", "--workday", 4 * 3600).startswith("valid")


def test_it_needs_no_more_teams_than_the_full_crawl(settled, folder):
    full = folder.plan(crawl="full")
    assert len(settled[0].pairs) + len(settled[3]) == N * (N + 1) + 2 * N
    assert len(settled[2].teams) == len(full.teams)
    assert settled[2].total_seconds <= 1.01 * full.total_seconds


def test_reordering_and_renaming_ask_for_nothing(settled, folder):
    rows = [row | {"pylon": f"T{row['pylon']}"} for row in pylon_rows(N)]
    random.Random(2).shuffle(rows)
    folder.write(rows)
    assert folder.plan().total_seconds == settled[2].total_seconds
    assert not settled[0].pairs


def test_one_new_pylon_costs_no_more_than_in_a_full_crawl(settled, folder):
    folder.write(pylon_rows(N + 1))
    assert sources(folder.plan(), folder) == {"crawled"}
    assert 4 < len(settled[0].pairs) <= 2 * (N + 1) + 2


def test_replanning_keeps_to_crawled_legs(settled, folder):
    folder.write(pylon_rows(N)[:20], "done.csv")
    assert sources(folder.plan(done="done.csv"), folder) == {"crawled"}
    assert sources(folder.replan(workday="6h"), folder) == {"crawled"}
    assert not settled[0].pairs
    with pytest.raises(InputError, match="needs every pair"):
        folder.replan(method="sa")


def test_a_few_scattered_pylons_left_do_not_get_a_team_each(settled, folder):
    folder.write([row for number, row in enumerate(pylon_rows(N)) if number % 13], "done.csv")
    plan = folder.plan(done="done.csv")
    assert [len(team.stops) for team in plan.teams] == [4]
    assert "did not buy" in plan.warnings[-1]
    assert not settled[0].pairs
    assert folder.replan(done="done.csv", teams=1).total_seconds == plan.total_seconds


def test_a_quota_that_ends_between_rounds_loses_nothing(tmp_path):
    with BaiduStandIn(quota=12 * (4 + NEAREST)) as service:
        folder = Folder(tmp_path, pylon_rows(12), provider="baidu", url=service.url, rate=1e6, crawl="sparse")
        assert "A sparse crawl" in folder.dry_run()
        with pytest.raises(CrawlStoppedError):
            folder.crawl()
        service.quota = 1000
        assert sources(folder.plan(), folder) == {"crawled"}
    assert len(set(service.pairs)) == len(service.pairs)
