"""With `--lang zh`, the command line shows no English sentence."""

import re

import pytest

from pylonplan.cli.commands import build_app, main
from pylonplan.cli.language import language_of
from pylonplan.planner.project.records import Record
from pylonplan.planner.stages.publish import PublishStage
from tests.processes import pylonplan
from tests.projects import VALLEY_PYLONS


def english_in(output):
    """Lines with two English words in a row, leaving aside the commands to type."""
    lines = re.sub(r"`.*?`|pylonplan \w+", "", output).splitlines()
    return [line for line in lines if re.search(r"(?<![\w-])[A-Za-z][a-z]+ [a-z]{2,}\b", line)]


@pytest.mark.parametrize(
    ("arguments", "settings", "code", "shown"),
    [
        (["--lang", "zh", "run"], "", 2, "请先写命令"),
        (["init", "我的 线路", "--lang", "zh"], "", 0, '`cd "我的 线路"`'),
        (["check", VALLEY_PYLONS], 'lang = "zh"', 0, "120 基杆塔"),
        (["run", "--workdy", "7h", "--lang=zh"], "", 2, "是否想写 --workday"),
        (["run"], 'lang = "zh"\nteams = 0\ndatum = "x"\ndays_off = "y"\nosm = 3\nsed = 1', 2, "不得小于 1"),
        (["run"], 'workday = 8h\nlang = "zh"', 2, "第 1 行"),
    ],
)
def test_results_and_faults_are_chinese(arguments, settings, code, shown, tmp_path, monkeypatch, capsys):
    (tmp_path / "pylonplan.toml").write_text(settings)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["pylonplan", *map(str, arguments)])
    with pytest.raises(SystemExit) as ended:
        main()
    output = "".join(capsys.readouterr())
    assert (ended.value.code, english_in(output)) == (code, [])
    assert shown in output


def test_a_plan_with_a_warning_and_a_pylon_left_out_is_shown_in_chinese(tmp_path):
    (tmp_path / "m.csv").write_text("0,60,inf\n60,0,inf\ninf,inf,0\n")
    done = pylonplan("solve", "m.csv", "--lang", "zh", "--inspect", "5", cwd=tmp_path)
    assert (done.returncode, english_in(done.stdout + done.stderr)) == (4, [])
    assert "警告" in done.stderr
    assert "未列入计划" in done.stdout


@pytest.mark.parametrize("command", [[], ["serve"], ["crawl"], ["solve"], ["check"], ["init"]])
def test_help_is_in_the_chosen_language(command, capsys):
    for lang in ("en", "zh"):
        build_app(lang).help_print(command)
        assert bool(english_in(capsys.readouterr().out)) == (lang == "en")


@pytest.mark.parametrize("folder", ["out", "out/offices/East"])
def test_only_replan_keeps_the_last_runs_language(folder, tmp_path):
    record = Record(key="", flags={"lang": "zh"}, fingerprint={}, inputs={}, outputs={})
    (tmp_path / folder / "stages").mkdir(parents=True)
    (tmp_path / folder / f"stages/{PublishStage.name}.json").write_text(record.model_dump_json())
    commands = ["replan --out out", "replan --out out --lang en", "replan", "run --out out"]
    assert [language_of(command.split(), tmp_path) for command in commands] == ["zh", "en", "en", "en"]
