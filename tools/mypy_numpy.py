"""A mypy plugin that makes NumPy's versions agree on what its calls return.

NumPy 2.2, unlike 1.24, types `tolist()` as a union of nested lists, and gives some arrays a fixed number of
axes. We do not declare shapes, so both are left open. Element types are still checked.
"""

from collections.abc import Callable

from mypy.plugin import FunctionContext, MethodContext, Plugin
from mypy.types import AnyType, Instance, TupleType, Type, TypeOfAny, get_proper_type

ANY = AnyType(TypeOfAny.special_form)
Hook = Callable[[FunctionContext | MethodContext], Type]


def without_shape(call: FunctionContext | MethodContext) -> Type:
    result = get_proper_type(call.default_return_type)
    if isinstance(result, Instance) and result.type.fullname == "numpy.ndarray":
        shape, dtype = result.args
        if isinstance(get_proper_type(shape), TupleType):
            named = call.api.named_generic_type
            return result.copy_modified(args=[named("builtins.tuple", [named("builtins.int", [])]), dtype])
    return call.default_return_type


class ShapelessArrays(Plugin):
    def get_function_hook(self, fullname: str) -> Hook | None:
        return without_shape if fullname.startswith("numpy.") else None

    def get_method_hook(self, fullname: str) -> Hook | None:
        if fullname == "numpy.ndarray.tolist":
            return lambda call: ANY
        return self.get_function_hook(fullname)


def plugin(version: str) -> type[Plugin]:
    return ShapelessArrays
