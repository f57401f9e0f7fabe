"""Which code made a result. A version number can be forgotten, so the source itself is digested."""

import hashlib
import importlib.metadata
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from .files import value_digest

PLANNER = Path(__file__).parent
# These start and show a run, and have no part in its results.
_ONLY_FOR_RUNNING = {"cyclopts", "prefect", "prefect-dask", "rich", "uvicorn"}
# These word, store or pass on what other code works out. A setting that matters to a cache is in its key.
_NO_PART_IN_CACHES = ("messages", "errors.py", "progress.py", "files.py", "cache.py", "project/settings.py")
_PACKAGE_OF = {"osrm": "osrm-bindings"}
# Parsing the files would take several times as long, and every run needs their digests.
_IMPORT = re.compile(r"^ *(?:from (\.*)([\w.]*) import (\([^)]*|.*)|import (\w+))", re.MULTILINE)


@cache
def code_digest() -> str:
    """Changes with any file of the planner, with pylonplan's version, and with that of a library that it uses."""
    required = {re.split(r"[^\w.-]", line)[0] for line in importlib.metadata.requires("pylonplan") or ()}
    files = {path.relative_to(PLANNER).as_posix(): path for path in PLANNER.rglob("*.*") if path.is_file()}
    sources = (path for name, path in files.items() if not re.search(r"(^|/)(\.|__pycache__)", name))
    return _digest(sources, {"pylonplan", *required} - _ONLY_FOR_RUNNING)


@cache
def imported_digest(source: str) -> str:
    """Changes with this Python file, with all that it imports at any depth, and with those libraries' versions."""
    left_out = [PLANNER / name for name in _NO_PART_IN_CACHES]
    files, libraries = [Path(source)], set()
    for file in files:
        for dots, module, names, library in _IMPORT.findall(file.read_text(encoding="utf-8")):
            if not dots:
                libraries.add(library or module.partition(".")[0])
                continue
            target = file.parents[len(dots) - 1].joinpath(*module.split("."))
            inside = (target / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names)))
            for found in inside if target.is_dir() else [target.with_suffix(".py")]:
                if found not in files and found.is_file() and not any(map(found.is_relative_to, left_out)):
                    files.append(found)
    return _digest(files, {_PACKAGE_OF.get(name, name) for name in libraries - sys.stdlib_module_names})


def _digest(files: Iterable[Path], packages: Iterable[str]) -> str:
    contents = sorted((file.name, hashlib.sha256(file.read_bytes()).hexdigest()) for file in files)
    return value_digest([contents, {name: _version(name) for name in packages}])[:20]


@cache
def _version(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:  # an extra, or one that this platform lacks
        return None
