"""How the kernels are compiled.

Kernels are ordinary Python functions until an entry point is first needed. Only then is Numba
imported, so that `--help` and an error in a case never wait for it. Under NUMBA_DISABLE_JIT=1 they
stay Python, and a debugger can step through them.
"""

import atexit
import functools
import gc
import inspect
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from marcher.kernels.compiling.cache import is_intact, kernel_folder, seal
from marcher.kernels.compiling.records import kind_of

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Function = TypeVar("Function", bound=Callable[..., Any])

# Loops that are compiled in a way of their own. No turn of the first two may read or write what another writes.
abreast = range  # vectorised without a test of that
staggered = range  # as `abreast`, with several vectors under way at once: for a long chain of operations
singly = range  # not vectorised: in a look-up, that would take gathers, which are slower
_lock = threading.Lock()
_log = logging.getLogger("marcher")


def _interpreted() -> bool:
    import numba

    return bool(numba.config.DISABLE_JIT)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Numba makes millions of objects and keeps most, so a search for garbage would only take a fifth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _Deferred:
    """A function that Python calls as it is, and that Numba translates on first sight."""

    def __init__(self, function: Callable[..., Any], *, inlined: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._inlined = function, inlined

    def __call__(self, *arguments: Any) -> Any:
        return self.py_func(*arguments)

    def __reduce__(self) -> str:
        """By name: Numba keys the cache of a closure on the pickle of what it holds."""
        return self.py_func.__qualname__

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from marcher.kernels.compiling.lowering import KernelType

        return KernelType(self.py_func, inlined=self._inlined)


def formula(function: Function) -> Function:
    """Mark a function that is inlined: one of a lane, so that its loop can vectorise, or one that only calls others."""
    return cast(Function, _Deferred(function, inlined=True))


def kernel(function: Function) -> Function:
    """Mark a function that other kernels call. It must not reach what it writes by two of its arguments."""
    return cast(Function, _Deferred(function, inlined=False))


class Entry(Generic[Parameters, Returned]):
    """A kernel that is compiled and cached by itself, for the types of its annotations. It releases the GIL.

    Python may call it, and so may other kernels, through a record that holds it.
    """

    def __init__(self, function: Callable[Parameters, Returned], name: str, *, announced: bool) -> None:
        function.__qualname__ = name  # from which the machine code has its symbol
        self.function, self.name, self._announced = function, name, announced
        self._helper: subprocess.Popen[bytes] | None = None
        self._meanwhile: Sequence[Entry[..., Any]] = ()  # what to compile before waiting for that
        self._loaded: tuple[Callable[..., Returned], int, object] | None = None

    def __call__(self, *arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        return (self._loaded or self._load())[0](*arguments, **keywords)

    @property
    def address(self) -> int:
        return (self._loaded or self._load())[1]

    def compile(self, folder: Path | None = None) -> Any:
        """Numba's dispatcher with this one function in it, cached in `folder` if there is one."""
        import numba

        from marcher.kernels.compiling.lowering import OPTIONS, Pipeline
        from marcher.kernels.compiling.pointers import numba_type

        compiled = numba.njit(**OPTIONS, pipeline_class=Pipeline, nogil=True)(self.function)
        if folder is not None:
            # The setting is read only here, so the user's own Numba code keeps its own folder.
            setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled.enable_caching()
            finally:
                numba.config.CACHE_DIR = setting
        *arguments, returned = (numba_type(kind_of(hint)) for hint in inspect.get_annotations(self.function).values())
        compiled.compile(returned(*arguments))
        return compiled

    @property
    def is_ready(self) -> bool:
        """Whether it is loaded, cached, or being compiled by another process."""
        if self._loaded or self._helper:
            return True
        folder = kernel_folder(self.name)
        return folder is None or is_intact(folder)  # without a cache, no other process can help

    def _announce(self, folder: Path | None) -> None:
        if self._announced:
            kept = "It is kept for later runs." if folder else "To keep it, set MARCHER_CACHE to a writable folder."
            _log.warning("Compiling the %s kernel, which takes a while. %s", self.name.replace("_", " "), kept)

    def _load(self) -> tuple[Callable[..., Returned], int, object]:
        for other in self._meanwhile:
            other._load()
        with _lock:
            if self._loaded is None and _interpreted():
                # As in compiled code, a division by zero gives infinity without a word.
                self._loaded = np.errstate(all="ignore")(self.function), 0, None
            elif self._loaded is None:
                [code] = self._cached_or_compiled().overloads.values()
                self._loaded = code.entry_point, code.library.get_pointer_to_function(code.fndesc.llvm_func_name), code
            return self._loaded

    def _cached_or_compiled(self) -> Any:
        if self._helper:
            self._helper.wait()
        folder = kernel_folder(self.name)
        if folder is None or not is_intact(folder):
            self._announce(folder)
        try:
            with _without_collection():
                compiled = self.compile(folder)
            if folder is not None and compiled.stats.cache_misses:
                seal(folder)
        except Exception:  # a cache that cannot be read or written; any other fault is raised again below
            compiled = self.compile()
        return compiled


def compile_aside(entries: Sequence[Entry[..., Any]], meanwhile: Sequence[Entry[..., Any]]) -> None:
    """Start another process that compiles `entries` into the cache. This one will see to the others."""
    # An interpreter that is embedded may name its host.
    if not entries or _interpreted() or not Path(sys.executable or "").name.lower().startswith("python"):
        return
    # The helper must find this very copy of marcher, or it would fill the cache of another.
    path = os.pathsep.join([str(Path(__file__).parents[3]), *filter(None, [os.environ.get("PYTHONPATH")])])
    # Numba makes millions of objects, and the helper ends with them.
    program = ["import gc, os; gc.disable()"]
    program += [f"from {each.function.__module__} import {each.name}; {each.name}.address" for each in entries]
    command, quiet = [sys.executable, "-P", "-c", "; ".join([*program, "os._exit(0)"])], subprocess.DEVNULL
    with suppress(OSError):  # each entry point then compiles itself
        helper = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, stdout=quiet, stderr=quiet)
        atexit.register(helper.kill)
        for each in entries:
            each._helper, each._meanwhile = helper, meanwhile
            each._announce(kernel_folder(each.name))


def part(function: Callable[Parameters, Returned]) -> Entry[Parameters, Returned]:
    """Mark an entry point that only some cases need, and that compiles in a moment."""
    return Entry(function, function.__name__, announced=False)


def entry(function: Callable[Parameters, Returned]) -> Entry[Parameters, Returned]:
    """Mark an entry point that takes long enough to compile for the user to be told."""
    return Entry(function, function.__name__, announced=True)
