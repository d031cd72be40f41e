"""A Numba number type that holds one value for each of several problems.

The matrices here are too small to vectorise one at a time, but there are thousands of them. With
`Lanes` as its scalar, textbook code factors 4 to 16 matrices at once, and each arithmetic step is
one SIMD instruction. LLVM splits the vectors on processors narrower than AVX2.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from cass.runtime.arrays import Array
from cass.runtime.borrowed import Borrowed, view_as

# Vectors wider than the registers would spill to memory. Numba's cache is kept for each processor.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
HAS_AVX512 = "+avx512f" in _FEATURES
VECTOR_BYTES = 64 if HAS_AVX512 else 32

# For annotations: a value of the type `Lanes`, and an array of them. They exist only in kernels.
Lane: TypeAlias = Any
LaneArray: TypeAlias = Any


def lane_count(dtype: DTypeLike) -> int:
    """How many numbers of this type one value of `Lanes` holds."""
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def lane_buffer(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Zeros for `as_lanes` to view in this shape. They are aligned to a vector."""
    width = lane_count(dtype)
    raw = np.zeros((math.prod(shape) + 1) * width, dtype)
    skip = -raw.ctypes.data % VECTOR_BYTES // raw.itemsize
    return raw[skip : skip - width].reshape(*shape, width)


class Lanes(types.Type):  # type: ignore[misc]
    """`VECTOR_BYTES` of floating-point numbers, all treated alike."""

    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        self.count = VECTOR_BYTES * 8 // scalar.bitwidth
        super().__init__(name=f"Lanes({scalar})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        scalar = manager.lookup(lanes.scalar).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(scalar, lanes.count))


@intrinsic  # type: ignore[untyped-decorator]
def as_lanes(_: Any, array: Any) -> Any:
    """View a C-contiguous array of shape (..., lanes) as an array of `Lanes` of shape (...)."""
    return view_as(array, Borrowed(Lanes(array.dtype), array.ndim - 1))


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """Repeat a plain number in every lane."""
    if kind == lanes:
        return value
    vector = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    scalar = context.cast(builder, value, kind, lanes.scalar)
    first = builder.insert_element(vector, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, vector, ir.VectorType(ir.IntType(32), lanes.count)(None))


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> Any:
    """The signature and code of an operation on a mix of `Lanes` and plain numbers."""
    lanes = next(kind for kind in kinds if isinstance(kind, Lanes))

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pairs = zip(values, kinds, strict=True)
        return emit(builder, *(_spread(context, builder, *pair, lanes) for pair in pairs))

    return lanes(*kinds), generate


@intrinsic  # type: ignore[untyped-decorator]
def sqrt(_: Any, value: Any) -> Any:
    """The square root of each lane."""

    def emit(builder: Any, vector: Any) -> Any:
        name = f"llvm.sqrt.v{value.count}f{value.scalar.bitwidth}"
        kind = ir.FunctionType(vector.type, [vector.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector])

    return _lanewise(emit, value)


@intrinsic  # type: ignore[untyped-decorator]
def if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `test` > 0; `otherwise` in the rest, and where `test` is NaN."""

    def emit(builder: Any, tested: Any, first: Any, second: Any) -> Any:
        positive = builder.fcmp_ordered(">", tested, ir.Constant(tested.type, None))
        return builder.select(positive, first, second)

    return _lanewise(emit, test, then, otherwise)


@intrinsic  # type: ignore[untyped-decorator]
def zero(_: Any, array: Any) -> Any:
    """0 in every lane, in the precision of an array of `Lanes`."""

    def generate(context: Any, *_: Any) -> Any:
        return context.get_constant_null(array.dtype)

    return array.dtype(array), generate


@intrinsic  # type: ignore[untyped-decorator]
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes, as a plain number."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        scalar = context.get_value_type(value.scalar)
        name = f"llvm.vector.reduce.fadd.v{value.count}f{value.scalar.bitwidth}"
        kind = ir.FunctionType(scalar, [scalar, arguments[0].type])
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [scalar(-0.0), arguments[0]], fastmath=("reassoc",))

    return value.scalar(value), generate


def _define_arithmetic(instruction: str, *operators: Any) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        return getattr(builder, instruction)(left, right, flags=("contract",))  # allows FMA

    def result(left: Any, right: Any) -> Lanes | None:
        return next((kind for kind in (left, right) if isinstance(kind, Lanes)), None)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _lanewise(emit, *signature.args)[1](context, builder, signature, values)

    # With `overload`, Numba would compile a function for each operator and each pair of types.
    for function in operators:
        type_callable(function)(lambda _: result)
        for kinds in (Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes):
            lower_builtin(function, *kinds)(generate)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv, operator.itruediv)
