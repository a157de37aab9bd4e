"""How kernels are compiled, and where they are cached.

A *kernel* is a hot loop that numba turns into machine code on its first use. That takes seconds, so the code is kept
on disk. numba notices a change to a kernel's own file, but not one to a callee or a named tuple in another. So each
module's kernels are kept in a folder named after all the compiled source that the module can reach by its imports.
Editing a kernel then recompiles only what is built on it.

Inside a kernel, write loops over numbers, NumPy arrays and named tuples of those, and call only other kernels.
"""

import hashlib
import re
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_ENGINE = Path(__file__).parent
_config: Any = numba.config
_CACHE_ROOT = Path(_config.CACHE_DIR or _ENGINE / "__pycache__")


def kernel(function: Function) -> Function:
    """Compile a function on its first use. Kernels release the GIL, so threads run them side by side."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so can skip reference counts, which dominate small hot calls."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A lean kernel that is merged into its callers, which saves copying its tuples of arrays."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    # numba reads its setting when a function is decorated. The user's own is put back for other code.
    users_folder = _config.CACHE_DIR
    _config.CACHE_DIR = str(_folder_for(_reached_from(Path(function.__code__.co_filename))))
    try:
        compiled: Any = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        _config.CACHE_DIR = users_folder
    _widen_integers(compiled)
    return cast(Function, compiled)


def _widen_integers(compiled: Any) -> None:
    """Make a kernel take every integer that another passes it as an int64.

    Otherwise it is compiled again for each constant and each size of integer, which makes a first start much slower.
    `get_call_template` is private to numba, so a test and a bound on numba's version guard this.
    """
    # With NUMBA_DISABLE_JIT set, as for coverage, a kernel is a plain function.
    template = getattr(compiled, "get_call_template", None)
    if template is None:
        return

    def widened(argument: Any) -> Any:
        plain = numba.types.unliteral(argument)
        return numba.int64 if plain == numba.int32 else plain

    compiled.get_call_template = lambda arguments, keywords: template(tuple(map(widened, arguments)), keywords)


@cache
def _source(file: Path) -> str:
    return file.read_text("utf-8") if file.is_file() else ""


@cache
def _reached_from(file: Path) -> frozenset[Path]:
    """A file, and all those of the engine that it imports, directly or not."""
    reached = {file}
    for module in re.findall(r"^from engine\.([\w.]+) import", _source(file), re.MULTILINE):
        reached |= _reached_from(_ENGINE.joinpath(*module.split(".")).with_suffix(".py"))
    return frozenset(reached)


def _folder_for(files: Iterable[Path]) -> Path:
    """A folder named after those of the files that hold kernels, or the named tuples that kernels take."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for file in sorted(files):
        source = _source(file)
        if "engine.compiled" in source or "NamedTuple" in source:
            digest.update(source.encode())
    return _CACHE_ROOT / f"kernels-{digest.hexdigest()[:12]}"


# Its name changes with any kernel, so it is the place for marks that say what has been compiled.
CACHE_FOLDER = _folder_for(_ENGINE.rglob("*.py"))
