"""Named tuples that kernels pass by reference.

numba passes a tuple by value, and each array in it as seven or more arguments. With some twenty
arrays, most of the time to compile goes into packing and unpacking them. A class marked
`@by_reference` reaches a kernel as one pointer instead, and its fields are read as before. It lives
only as long as the call from Python, so a kernel cannot return it.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

TupleClass = TypeVar("TupleClass", bound=type)


def by_reference(named_tuple: TupleClass) -> TupleClass:
    @typeof_impl.register(named_tuple)
    def type_of(value: Any, context: Any) -> Any:
        fields = [typeof_impl(field, context) for field in value]
        return ReferenceType(types.NamedTuple(fields, named_tuple))

    return named_tuple


class ReferenceType(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(ReferenceType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: ReferenceType) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@unbox(ReferenceType)
def _unbox(reference: ReferenceType, given: Any, call: Any) -> Any:
    """The tuple is put on the stack of the wrapper that Python calls."""
    native = call.unbox(reference.target, given)
    pointer = cgutils.alloca_once_value(call.builder, native.value)

    def release() -> None:
        call.context.nrt.decref(call.builder, reference.target, call.builder.load(pointer))
        if native.cleanup is not None:
            native.cleanup()

    return NativeValue(pointer, native.is_error, release)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = ReferenceType

    def generic_resolve(self, reference: ReferenceType, name: str) -> Any:
        target = reference.target
        return target[target.fields.index(name)] if name in target.fields else None


@lower_getattr_generic(ReferenceType)
def _field(context: Any, builder: Any, reference: ReferenceType, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    # No write to an array can change the tuple, so loops need not read the field again.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, reference.target[index], field)
