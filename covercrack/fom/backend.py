"""DOLFINx and PETSc, imported in the order they need, and a form compiler that is safe to run in parallel."""

import os
import signal
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from filelock import FileLock

if find_spec("dolfinx_solver"):  # the PyPI wheel's loader; conda-forge's DOLFINx has none
    import_module("dolfinx_solver")

import basix.ufl
import dolfinx
import dolfinx.fem.petsc
import ufl
from dolfinx import fem
from mpi4py import MPI
from petsc4py import PETSc

__all__ = ["MPI", "PETSc", "basix", "compile_form", "dolfinx", "fem", "restore_sigpipe", "ufl"]


def restore_sigpipe() -> None:
    """PETSc, and gmsh's copy of it, make a broken pipe fatal to the process. Python expects an exception."""
    with suppress(ValueError):  # off the main thread
        signal.signal(signal.SIGPIPE, signal.getsignal(signal.SIGPIPE))


restore_sigpipe()


def compile_form(form: Any) -> Any:
    """Compile a UFL form, or load it from the cache.

    FFCx marks a compilation in progress with a file, which outlives a killed process and then stalls
    every later one. Under a lock that dies with its holder, any such mark is known to be stale.
    """
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "covercrack"
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(cache / "compile.lock"):
        for source in cache.glob("*.c"):
            if not source.with_suffix(".c.cached").exists():
                source.unlink()
        return fem.form(form, jit_options={"cache_dir": cache})
