"""What a task takes and returns, and how it ends: Completed, Cached when its work was skipped, or Failed in the
product's words. The data itself stays in files.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate

import httpx
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed

from ..planner.errors import PylonplanError
from ..planner.messages import Language, Message, message_of, translated
from ..planner.project.folder import Project
from ..planner.project.settings import Settings

type Step[**P] = Callable[Concatenate[RunOrder, P], Files]


@dataclass(frozen=True)
class RunOrder:
    """A flow's parameters, and the language that its run speaks."""

    project: str
    settings: Settings | None
    office: str | None
    lang: Language = "en"

    def open(self) -> Project:
        return Project(Path(self.project), self.settings, self.office)


@dataclass(frozen=True)
class Files:
    """What a task made, or found already made."""

    folder: Path
    cached: bool = False


def cached[R](result: R, lang: Language) -> State[R]:
    return Completed(name="Cached", message=translated(Message("runs.unchanged"), lang), data=result)


def failed(error: PylonplanError, lang: Language) -> State[Any]:
    """The message says what to do, so the UI shows it without a traceback. The caller still gets the exception."""
    return Failed(message=translated(message_of(error), lang), data=error)


@contextmanager
def explaining_lost_server() -> Iterator[None]:
    """A run outlives a killed `serve`, and fails at its next call to Prefect. Providers raise errors of their own."""
    try:
        yield
    except httpx.TransportError as error:
        raise PylonplanError(Message("runs.server_lost")) from error


def step[**P](name: str) -> Callable[[Step[P]], Step[P]]:
    """Make a function a task. A stage skips by the content of its files, so Prefect's own cache stays out of it."""

    def decorate(work: Step[P]) -> Step[P]:
        @wraps(work)
        def ending_in_a_state(order: RunOrder, *args: P.args, **kwargs: P.kwargs) -> State[Files]:
            try:
                files = work(order, *args, **kwargs)
            except PylonplanError as error:
                return failed(error, order.lang)
            return cached(files, order.lang) if files.cached else Completed(data=files)

        as_task: Any = task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
        run = as_task(ending_in_a_state)

        @wraps(work)
        def call(order: RunOrder, /, *args: P.args, **kwargs: P.kwargs) -> Files:
            files: Files = run(order, *args, **kwargs, return_state=True).result()
            return files

        return call

    return decorate
