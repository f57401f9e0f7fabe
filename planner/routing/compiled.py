"""The decorators that compile the search loops, and where their machine code is kept."""

import inspect
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import numba
from filelock import FileLock

from .. import cache

# Where numba has changed the private parts that are used here, it compiles in its plain way, in every run.
_NUMBA_HAS_CHANGED = ImportError, AttributeError, TypeError


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code for later runs."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    # numba misses a change to a callee in another file, which the entry's key does not.
    with suppress(OSError, *_NUMBA_HAS_CHANGED):
        folder = cache.entry("compiled", inspect.getfile(function))
        dispatcher._cache = _stored_code(function, folder)
        # A process that is compiling it began earlier, so it is quicker to wait and load its code.
        dispatcher.compile = FileLock(folder / f"{function.__name__}.lock")(dispatcher.compile)
    return cast(Function, dispatcher)


def inner_kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates no array.

    Without reference counts and a Python entry point it compiles and runs several times faster. Its machine code is
    kept as part of its callers'.
    """
    options = {}
    with suppress(*_NUMBA_HAS_CHANGED):
        from numba.core.cpu import CPUTargetOptions

        private = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        options = {name: value for name, value in private.items() if hasattr(CPUTargetOptions, name)}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, **options)(function))


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Whether the first call of this kernel will have to compile it."""
    dispatcher: Any = function
    if dispatcher.signatures:
        return False
    folder = dispatcher.stats.cache_path
    return folder is None or not any(Path(folder).glob(f"*.{dispatcher.__name__}-*.nbc"))


def _stored_code(function: Callable[..., Any], folder: Path) -> object:
    """numba's cache of one function, in a folder that we choose and quicker to load."""
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    tempfile.TemporaryFile(dir=folder).close()  # or numba would write into the installed package instead
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        stored = FunctionCache(function)
    finally:
        numba.config.CACHE_DIR = usual_folder
    start_runtime, read, empty = rtsys.initialize, stored._load_overload, stored.flush

    def load(signature: object, target_context: object) -> object:
        # numba would first import all that it can compile, SciPy included: a third of the start-up of `solve`.
        # Finished code needs only the runtime.
        start_runtime(target_context)
        try:
            return read(signature, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            empty()  # a damaged file is compiled again
            return None

    stored.load_overload = load
    return stored
