"""The decorators that compile the search loops, and where their machine code is kept."""

import functools
import hashlib
import inspect
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numba

from pylonplan.planner.files import cache_folder


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code for later runs."""
    folder = _code_folder(Path(inspect.getfile(function)).parent)
    usual_folder = numba.config.CACHE_DIR
    # numba reads this setting while it decorates. Left alone, it would write into the installed package.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return cast(Function, numba.njit(nogil=True, cache=folder is not None, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def inner_kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates no array.

    Without reference counts and a Python entry point it compiles and runs several times faster. Its machine code is
    kept as part of its callers'.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Whether the first call of this kernel will have to compile it."""
    dispatcher: Any = function
    if dispatcher.signatures:
        return False
    kept = Path(dispatcher.stats.cache_path or "")
    return not any(kept.glob(f"*.{dispatcher.__name__}-*.nbc"))


@functools.cache
def _code_folder(sources: Path) -> Path | None:
    """The cache of one folder of kernels, or None if it cannot be written.

    numba misses changes to a callee in another file, so the name holds a digest of the whole folder.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [Path(__file__), *sorted(sources.glob("*.py"))]:
        digest.update(source.read_bytes())
    folder = cache_folder() / "compiled" / f"{sources.name}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
