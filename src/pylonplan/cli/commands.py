"""The command line. Heavy imports wait inside the commands: `--help`, `check` and `solve` never load Prefect."""

import json
import os
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from cyclopts import App, CycloptsError, Parameter

from pylonplan.cli.flags import Command, with_flags
from pylonplan.cli.language import language_of
from pylonplan.cli.parser import new_app, usage_fault
from pylonplan.cli.terminal import Terminal
from pylonplan.planner.errors import INCOMPLETE, InputError, PylonplanError
from pylonplan.planner.files import FILE_FAULTS, explained
from pylonplan.planner.messages import Language, Message, message_of, translated
from pylonplan.planner.messages.message import for_shell
from pylonplan.planner.project import settings as groups
from pylonplan.planner.project.settings import Settings
from pylonplan.planner.project.settings_file import overlay, read_settings, validated

INTERRUPTED = 130
FLOWS = ("run", "crawl", "matrix", "calibrate", "plan", "publish", "replan")
COMPARED = ("walk_spans", "walk_loops", "drone")
Switch = Annotated[bool, Parameter(negative=(), show_default=False)]
AsJson = Annotated[Switch, Parameter(name="--json")]

terminal = Terminal()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a Chinese name must not crash a console that lacks it
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        terminal.lang = language_of(sys.argv[1:], Path.cwd())
        app = build_app(terminal.lang)
        code = app(sys.argv[1:], exit_on_error=False, print_error=False, help_on_error=False) or 0
    except CycloptsError as error:
        terminal.fail(usage_fault(error))
        code = InputError.exit_code
    except PylonplanError as error:
        terminal.fail(message_of(error))
        code = error.exit_code
    except KeyboardInterrupt:
        terminal.fail(Message("terminal.stopped"))
        code = INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 1
    except OSError as error:
        if error.errno not in FILE_FAULTS:
            raise
        terminal.fail(explained(error))
        code = InputError.exit_code
    finally:
        terminal.end_bars()
    sys.exit(code)


def build_app(lang: Language) -> App:
    app = new_app(lang)
    for order, (name, (command, settings)) in enumerate(_commands().items()):
        about = translated(Message(f"help.{name}"), lang)
        app.command(with_flags(command, settings, lang), name, help=about, sort_key=order)
    return app


def _commands() -> dict[str, tuple[Command, Collection[str]]]:
    """Each command with the settings that it takes as flags, in the order of `--help`."""
    pipeline = Settings.model_fields.keys() - groups.ServeSettings.model_fields.keys()
    reading = ("datum", "epsg", "encoding", "columns", "lines", "skip_bad_rows")
    calendar = ("crews", "first_day", "weekdays", "holidays", "days_off", "extra_days")
    return {
        "open": (open_page, []),
        "init": (init, ["lang"]),
        **{name: (crawl if name == "crawl" else partial(run_flow, name), pipeline) for name in FLOWS},
        "compare": (compare, pipeline - {*groups.CampaignSettings.model_fields, *COMPARED, "teams", "dask"}),
        "score": (score, pipeline - {"dask"}),
        "serve": (serve, Settings.model_fields),
        "check": (check, [*reading, "inspections", "done", "cycle", "today", "lang"]),
        "solve": (solve, [*groups.SearchSettings.model_fields, *calendar, "encoding", "lang"]),
    }


def _given(flags: dict[str, Any]) -> Settings:
    return validated({groups.public_name(name): value for name, value in flags.items() if value is not None})


def open_page(project: Annotated[Path, Parameter(name="DIR")] = Path(), /, *, no_browser: Switch = False) -> int:
    from pylonplan.cli.open_page import open_until_stopped

    open_until_stopped(project, terminal, in_browser=not no_browser)
    return 0


def init(folder: Annotated[Path, Parameter(name="DIR")], /, **flags: Any) -> int:
    from pylonplan.cli.new_project import make_project

    make_project(folder, _given(flags).lang)
    terminal.result(Message("terminal.made_project", folder=for_shell(str(folder))))
    return 0


def run_flow(name: str, /, *, save: Switch = False, verbose: Switch = False, **flags: Any) -> int:
    from pylonplan.cli.launch import launch

    return launch(name, _given(flags), terminal, verbose=verbose, save=flags if save else None)


def crawl(*, dry_run: Switch = False, save: Switch = False, verbose: Switch = False, **flags: Any) -> int:
    from pylonplan.cli.launch import rehearse

    if dry_run:
        return rehearse(_given(flags), terminal, save=flags if save else None)
    return run_flow("crawl", save=save, verbose=verbose, **flags)


def compare(**flags: Any) -> int:
    from pylonplan.planner.commands.compare import compare
    from pylonplan.planner.project.folder import Project

    found = compare(Project(Path.cwd(), _given(flags)), terminal)
    terminal.show_table(found.rows())
    for note in found.notes:
        terminal.result(note)
    terminal.warn_of_all(found.warnings)
    return 0


def score(own_plan: Annotated[Path, Parameter(name="FILE")], /, *, as_json: AsJson = False, **flags: Any) -> int:
    from pylonplan.planner.commands.score import score_file
    from pylonplan.planner.project.folder import Project

    found = score_file(own_plan, Project(Path.cwd(), _given(flags)), terminal)
    if as_json:
        findings = [translated(finding, terminal.lang) for finding in found.findings]
        _print_json(json.dumps({**found.figures(), "findings": findings}, ensure_ascii=False, indent=1))
        return 0
    terminal.show_table(found.rows())
    for finding in found.findings:
        terminal.result(finding)
    return 0


def serve(*, save: Switch = False, verbose: Switch = False, **flags: Any) -> int:
    from pylonplan.cli.launch import launch_serving

    return launch_serving(_given(flags), terminal, verbose=verbose, save=flags if save else None)


def check(*pylons: Annotated[Path, Parameter(name="PYLONS")], as_json: AsJson = False, **flags: Any) -> int:
    from pylonplan.planner.commands.check import check_files
    from pylonplan.planner.sites.pylons import check_count

    settings = overlay(read_settings(Path.cwd()), _given(flags))
    checked = check_files(pylons, settings, checks_count=as_json)
    listed = checked.listed
    if as_json:
        warnings = [translated(warning, settings.lang) for warning in checked.warnings]
        found = {"pylons": checked.pylon_rows(), "warnings": warnings}
        _print_json(json.dumps(found, ensure_ascii=False, indent=1, default=str))
    else:
        terminal.show_list(listed)
        terminal.show_table(checked.date_rows())
        for note in checked.notes:
            terminal.result(note)
    terminal.warn_of_all(checked.warnings)
    # After the table, from which the user chooses lines.
    check_count(listed.pylons, is_shared_out=settings.offices is not None)
    return INCOMPLETE if listed.skipped_rows else 0


def solve(matrix: Annotated[Path, Parameter(name="MATRIX")], /, *, as_json: AsJson = False, **flags: Any) -> int:
    from pylonplan.planner.commands.solve import solve_file
    from pylonplan.planner.plans.shortfall import shortfall

    document = solve_file(matrix, overlay(read_settings(Path.cwd()), _given(flags)), terminal)
    if as_json:
        _print_json(document.as_json(terminal.lang))
    else:
        terminal.show_plan(document, is_stored=False)
    terminal.warn_of_all(document.warnings)
    if missing := shortfall(document):
        terminal.fail(missing)
    return INCOMPLETE if missing else 0


def _print_json(text: str) -> None:
    terminal.end_bars()
    sys.stdout.buffer.write(f"{text}\n".encode())  # UTF-8 whatever the console's code page
    sys.stdout.flush()
