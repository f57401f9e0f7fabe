"""`pylonplan open`: the planner's page, until Ctrl-C."""

import gc
import signal
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

from pylonplan.app.server import page_served
from pylonplan.cli.language import language_of
from pylonplan.cli.terminal import Terminal
from pylonplan.planner.errors import InputError
from pylonplan.planner.files import reason_of
from pylonplan.planner.memory import OBJECTS_PER_COLLECTION
from pylonplan.planner.messages import Message


def open_until_stopped(folder: Path, terminal: Terminal, *, in_browser: bool) -> None:
    root = folder.expanduser().resolve()
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Message("terminal.cannot_make_project", folder=folder, reason=reason_of(error))) from None
    terminal.lang = language_of([], root)
    gc.freeze()
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with page_served(root) as address, suppress(KeyboardInterrupt):
        print(address, flush=True)
        terminal.say(Message("app.is_open" if in_browser and webbrowser.open(address) else "app.use_address"))
        while True:
            time.sleep(60)  # on Windows, Ctrl-C ends a sleep but no other wait
