"""Machine code from instructions, by Numba's code generator. Its front end, which takes long to load, is left out."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from inventory_sym._core.signals import uninterrupted
from inventory_sym._numeric.arithmetic import Array

DOUBLE, INDEX = ir.DoubleType(), ir.IntType(64)
_serials = count()


class _Library(JITCodeLibrary):
    """Numba optimises three times over, to be rid of reference counts. This code has none, so once is enough."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        if not hasattr(binding, "create_pass_builder"):  # before llvmlite 0.44
            super()._optimize_final_module()
            return
        options = binding.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
        passes = binding.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class Native:
    """A function from the addresses of some arrays, and a count, to a count. It runs without Python's lock.

    `emit` gets a builder and the arguments, and returns the result.
    """

    def __init__(self, emit: Callable[..., Any], arrays: int) -> None:
        with uninterrupted(), global_compiler_lock:  # LLVM calls back into Python, and frees its objects in finalisers
            name = f"inventory_sym_{next(_serials)}"
            self._library = _Library(cpu_target.target_context.codegen(), name)
            module = self._library.create_ir_module(name)
            function = ir.Function(module, ir.FunctionType(INDEX, [*[DOUBLE.as_pointer()] * arrays, INDEX]), name)
            build = ir.IRBuilder(function.append_basic_block())
            build.ret(emit(build, *function.args))
            self._library.add_ir_module(module)
            address = self._library.get_pointer_to_function(name)
        self._function = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * arrays, ctypes.c_int64)(address)

    def __call__(self, arrays: Sequence[Array], count: int) -> int:
        """Each array must be contiguous."""
        return int(self._function(*(array.ctypes.data for array in arrays), count))
