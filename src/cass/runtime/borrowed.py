"""A Numba array type that is only an address and a shape.

Numba's own arrays have strides, and wrap negative indices around. The code for that is most of a
kernel that does little but index. These are C-contiguous, and take integers from 0 up.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)


class Borrowed(types.Type):  # type: ignore[misc]
    """Has `shape` and `len`, and is indexed along all its axes or the leading ones."""

    def __init__(self, dtype: types.Type, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(name=f"Borrowed({dtype}, {ndim})")


@register_model(Borrowed)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Borrowed) -> None:
        owner, shape = types.MemInfoPointer(types.byte), types.UniTuple(types.intp, kind.ndim)
        members = [("owner", owner), ("data", types.CPointer(kind.dtype)), ("shape", shape)]
        super().__init__(manager, kind, members)


make_attribute_wrapper(Borrowed, "shape", "shape")


def view_as(array: types.Array, kind: Borrowed) -> Any:
    """The signature and code that view an array's leading axes as `kind`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        shape = cgutils.unpack_tuple(builder, source.shape, kind.ndim)
        owner = builder.bitcast(source.meminfo, cgutils.voidptr_t)
        data = builder.bitcast(source.data, context.get_data_type(kind.dtype).as_pointer())
        return _make(context, builder, kind, owner, data, shape)

    return (kind(array), generate) if array.layout == "C" else None


@intrinsic  # type: ignore[untyped-decorator]
def borrow(_: Any, array: types.Array) -> Any:
    """View a C-contiguous array as `Borrowed`."""
    return view_as(array, Borrowed(array.dtype, array.ndim))


def _make(context: Any, builder: Any, kind: Borrowed, owner: Any, data: Any, shape: Any) -> Any:
    members = [owner, data, cgutils.pack_array(builder, shape)]
    return impl_ret_borrowed(context, builder, kind, cgutils.pack_struct(builder, members))


def _item(array: types.Type, index: types.Type) -> types.Type | None:
    if not isinstance(array, Borrowed):
        return None
    left = array.ndim - (len(index) if isinstance(index, types.BaseTuple) else 1)
    return Borrowed(array.dtype, left) if left else array.dtype


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, list[Any]]:
    """The address of `array[index]`, and its shape."""
    (array, index), (kind, kinds) = arguments[:2], signature.args[:2]
    several = isinstance(kinds, types.BaseTuple)
    values, kinds = (cgutils.unpack_tuple(builder, index), kinds) if several else ([index], [kinds])
    pairs = zip(values, kinds, strict=True)
    offset, *indices = (context.cast(builder, *pair, types.intp) for pair in pairs)
    shape = [builder.extract_value(array, [2, axis]) for axis in range(1, kind.ndim)]
    for axis, length in enumerate(shape):
        offset = builder.mul(offset, length, flags=["nsw"])
        if axis < len(indices):
            offset = builder.add(offset, indices[axis], flags=["nsw"])
    return builder.gep(builder.extract_value(array, 1), [offset], True), shape[len(indices) :]


type_callable(operator.getitem)(lambda _: _item)
type_callable(operator.setitem)(
    lambda _: lambda array, index, _: _item(array, index) and types.none
)
type_callable(len)(lambda _: lambda array: types.intp if isinstance(array, Borrowed) else None)


@lower_builtin(operator.getitem, Borrowed, types.Any)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, shape = _locate(context, builder, signature, arguments)
    if not shape:
        # Lanes need not be aligned to a vector.
        return context.unpack_value(builder, signature.return_type, address, align=1)
    owner = builder.extract_value(arguments[0], 0)
    return _make(context, builder, signature.return_type, owner, address, shape)


@lower_builtin(operator.setitem, Borrowed, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    dtype, address = signature.args[0].dtype, _locate(context, builder, signature, arguments)[0]
    value = context.cast(builder, arguments[2], signature.args[2], dtype)
    context.pack_value(builder, dtype, value, address, align=1)


@lower_builtin(len, Borrowed)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], [2, 0])
