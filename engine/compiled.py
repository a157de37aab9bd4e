"""How kernels are compiled and where they are cached."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_config: Any = numba.config


def _cache_folder() -> Path:
    # numba does not notice a change to a callee or a named tuple in another file,
    # so the folder is named after all of them together.
    engine = Path(__file__).parent
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for file in sorted(engine.rglob("*.py")):
        source = file.read_bytes()
        if b"engine.compiled" in source or b"NamedTuple" in source:
            digest.update(source)
    return Path(_config.CACHE_DIR or engine / "__pycache__") / f"kernels-{digest.hexdigest()[:12]}"


CACHE_FOLDER = _cache_folder()


def _widened(argument: Any) -> Any:
    """Otherwise a kernel is compiled again for each constant and each size of integer that another passes it."""
    plain = numba.types.unliteral(argument)
    return numba.int64 if plain == numba.int32 else plain


def _compile(function: Function, **options: Any) -> Function:
    users_folder, _config.CACHE_DIR = _config.CACHE_DIR, str(CACHE_FOLDER)
    try:
        compiled: Any = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        _config.CACHE_DIR = users_folder
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda arguments, keywords: template(tuple(map(_widened, arguments)), keywords)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use. Kernels release the GIL, so threads run them side by side."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so can skip reference counts, which dominate small hot calls."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A lean kernel that is merged into its callers, which saves copying its tuples of arrays."""
    return _compile(function, _nrt=False, forceinline=True)
