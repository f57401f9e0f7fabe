"""What a form sends: one line of JSON, then the content of any files. The answer is JSON too."""

import datetime as dt
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PureWindowsPath

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import BaseModel, NonNegativeInt, ValidationError

from pylonplan.app.visit import PageVisit
from pylonplan.app.workspace import stamps
from pylonplan.planner.editing.own_files import FieldError, passing_folder, unused
from pylonplan.planner.editing.uploads import most_bytes
from pylonplan.planner.errors import InputError, PylonplanError
from pylonplan.planner.files import explained, safe_file_name
from pylonplan.planner.messages import Message
from pylonplan.planner.sites.model import MAX_FILES, PylonIndex

_MOST_FORM_BYTES = 2**20


class Form(BaseModel):
    fields: dict[str, list[str]] = {}
    stamps: dict[str, str] = {}  # of the project's files, as the page has read them
    files: list[tuple[str, NonNegativeInt]] = []  # names and sizes

    def text(self, name: str) -> str:
        return next(iter(self.fields.get(name, [])), "").strip()

    def number(self, name: str) -> int | None:
        return self._parsed(name, int, "invalid.int")

    def date(self, name: str) -> dt.date | None:
        return self._parsed(name, dt.date.fromisoformat, "invalid.date")

    def pylons(self) -> list[PylonIndex]:
        return [PylonIndex(int(text)) for text in self.fields.get("pylons", []) if text.isdecimal()]

    def _parsed[T](self, name: str, parse: Callable[[str], T], fault: str) -> T | None:
        try:
            return parse(text) if (text := self.text(name)) else None
        except ValueError:
            raise FieldError(Message(fault), field=name) from None


class Reply(BaseModel):
    """The browser shows the page again after any reply that has no `html`."""

    notice: Message | None = None
    go: str | None = None  # the address to show
    html: str | None = None
    has_started: bool = False  # a run


class Posted(PageVisit):
    form: Form
    files: list[Path]
    writes: bool  # to what the page shows


Action = Callable[[Posted], Reply | None]


def action(router: APIRouter, path: str, *, writes: bool = True) -> Callable[[Action], Action]:
    """A change to the project. It is refused while a run is at work, or if the page shows files that have changed."""

    def register(act: Action) -> Action:
        router.add_route(path, partial(_answer, act, writes=writes), ["POST"], name=act.__name__)
        return act

    return register


async def _answer(act: Action, request: Request, *, writes: bool) -> Response:
    posted, body = Posted(request), request.stream()
    posted.writes = writes
    with ExitStack() as stack:
        try:
            await _receive(posted, body, stack)
            reply = await run_in_threadpool(_act, act, posted) or Reply()
        except (PylonplanError, OSError) as error:
            async for _ in body:  # or the browser would report a broken connection instead of the answer
                pass
            text = posted.text(told := explained(error))
            text = text[0].upper() + text[1:] if told.code.startswith("invalid.") else text  # these are phrases
            fault = {"field": getattr(error, "field", ""), "error": text}
            return JSONResponse(fault, 409 if isinstance(error, _ChangedError) else 422)
    return JSONResponse(reply.model_dump() | {"notice": reply.notice and posted.text(reply.notice)})


class _ChangedError(InputError):
    """The browser then shows the files as they are now."""


def _act(act: Action, posted: Posted) -> Reply | None:
    with posted.workspace.lock:
        if posted.workspace.run and posted.workspace.run.is_active:
            raise _ChangedError(Message("app.run_at_work"))
        for name, digest in stamps(posted.project).items():
            if posted.writes and posted.form.stamps.get(name) != digest:
                file = Message("app.the_plan") if name.endswith("plan.json") else name
                raise _ChangedError(Message("app.changed_meanwhile", file=file))
        return act(posted)


async def _receive(posted: Posted, body: AsyncIterator[bytes], stack: ExitStack) -> None:
    waiting = b""
    while b"\n" not in waiting and len(waiting) < _MOST_FORM_BYTES and (chunk := await anext(body, b"")):
        waiting += chunk
    line, _, waiting = waiting.partition(b"\n")
    try:
        posted.form, posted.files = Form.model_validate_json(line), []
    except ValidationError:
        raise InputError(Message("app.not_understood")) from None
    _check_sizes(posted.form)
    folder = stack.enter_context(passing_folder(posted.workspace.root)) if posted.form.files else None
    for name, left in posted.form.files:
        assert folder
        posted.files.append(unused(folder / _file_name(name)))
        with posted.files[-1].open("wb") as file:
            while left:
                if not (waiting := waiting or await anext(body, b"")):
                    raise InputError(Message("app.not_understood"))
                written = file.write(waiting[:left])
                waiting, left = waiting[written:], left - written


def _check_sizes(form: Form) -> None:
    if len(form.files) > MAX_FILES:
        raise InputError(Message("app.too_many_files", n=MAX_FILES))
    for name, size in form.files:
        if size > (most := most_bytes(form.text("setting"), name)):
            raise InputError(Message("app.too_large", file=_file_name(name), megabytes=most // 2**20))


def _file_name(given: str) -> str:
    """Without any folder, valid on every system, and with the ending that it had."""
    name = PureWindowsPath(given).name
    safe, ending = safe_file_name(name), Path(name).suffix
    return safe if safe == name or not ending[1:].isalnum() else f"{safe}{ending[:8]}"
