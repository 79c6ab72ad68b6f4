"""How the search's inner loop is compiled, by numba, and its random numbers."""

import contextlib
import copy
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import config, event, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from lotsched_xl.dated.search.kernel.state import State
from lotsched_xl.progress import Progress

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The loop allocates nothing, so it runs without numba's reference counts, which would otherwise
# take most of its time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_COMPILING = "Compiling the search for this computer, which takes about a minute, once"
# The functions compiled, and as many again for optimising them all at the end.
_USUAL_STEPS = 250
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class _ForLinkingOnly(JITCodeLibrary):  # type: ignore[misc]
    """Code that is neither optimised nor turned into machine code until an entry point calls it.

    numba would do both for each function, with all that it calls, which takes ten times as long.
    These are private hooks, so pyproject.toml holds numba to the versions that are tested.
    """

    def add_ir_module(self, module: Any) -> None:
        """Keep LLVM from inlining what is not marked for it, which would bloat the entry point."""
        for function in module.functions:
            if function.blocks and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        """None exists."""
        return 0


class _InnerCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        codegen = copy.copy(self.state.targetctx.codegen())
        codegen.set_env = lambda name, environment: None
        self.state.library = _ForLinkingOnly(codegen, func.__name__)
        return super().compile_extra(func)


def compiled(function: _Function, **options: bool) -> _Function:
    """Compile a function that only other compiled functions call."""
    inner = numba.njit(
        no_cpython_wrapper=True, pipeline_class=_InnerCompiler, **_OPTIONS, **options
    )
    dispatcher = inner(function)
    # Otherwise it is compiled anew for each mix of literals and of widths among its arguments.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: resolve(
        list(map(_widened, args)), keywords
    )
    return cast(_Function, dispatcher)


def _widened(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


def inlined(function: _Function) -> _Function:
    """As `compiled`, for a function that is short or has one caller."""
    return compiled(function, forceinline=True)


def entry_point(function: Callable[[State], None]) -> Any:
    """Compile a function that Python calls, from any thread, and keep the result on disk.

    numba renews its cache when the file of the function itself changes, but not when a file that
    it calls into does. So the function must be a closure over `source_digest()`.
    """
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    # Where no folder can be written to, each process compiles for itself.
    with contextlib.suppress(RuntimeError):
        dispatcher.enable_caching()
    return dispatcher


class _CompilerProgress(event.Listener):  # type: ignore[misc]
    def __init__(self, progress: Progress) -> None:
        self.progress, self.count = progress, 0
        self.interruption: Exception | None = None

    def on_start(self, event: object) -> None:
        """Report. numba would take an exception for a fault in the code, so one is held back."""
        self.count += 1
        try:
            self.progress(_COMPILING, min(self.count / _USUAL_STEPS, 0.9))
        except Exception as error:
            self.interruption = error

    def on_end(self, event: object) -> None:
        """Nothing to report."""


def compile_with_progress(dispatcher: Any, state: State, progress: Progress) -> None:
    """Load an entry point from the disk, or else compile it and report how that is going."""
    listener = _CompilerProgress(progress)
    with global_compiler_lock, event.install_listener("numba:compile", listener):
        # numba's usual O3 with vectorising takes twice as long here, and gains nothing.
        usual = config.OPT, config.LOOP_VECTORIZE
        config.OPT, config.LOOP_VECTORIZE = type(config.OPT)(2), False
        try:
            dispatcher.compile((numba.typeof(state),))
        finally:
            config.OPT, config.LOOP_VECTORIZE = usual
    if listener.interruption:
        raise listener.interruption


def source_digest() -> int:
    """A number that changes whenever any file of the kernel does."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return int.from_bytes(hashlib.sha256(sources).digest()[:7])


@inlined
def uniform(state: State) -> float:
    """A random number in [0, 1), from Knuth's 64-bit linear congruential generator."""
    chain = state.chain[0]
    chain.rng = chain.rng * _MULTIPLIER + _INCREMENT
    return float(np.int64(chain.rng >> np.uint64(11))) * 2.0**-53


@inlined
def below(state: State, count: int) -> int:
    """A random whole number from 0 to `count` − 1."""
    return int(uniform(state) * count)
