"""How a kernel becomes machine code: in few passes, once for each entry point, and with hints for its loops.

Left to itself, Numba optimises and assembles every function with all the code below it, and then again for each
caller. Here a kernel is only translated. The entry point gathers what it needs, and is optimised as a whole.
"""

import inspect
import operator
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from llvmlite import ir as llvm
from numba import extending, typeof, types
from numba.core import analysis, cgutils, codegen, compiler, imputils, ir, lowering, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.registry import cpu_target
from numba.np import arrayobj

from marcher.kernels.compiling.pointers import RecordType

OPTIONS = {
    "error_model": "numpy",  # a test for division by zero would keep every loop from vectorising
    "fastmath": {"contract"},  # no more: NaN marks what is unknown, and `exp` relies on the order of sums
    "no_cfunc_wrapper": True,
    "_nrt": False,  # kernels allocate nothing, so they need no reference counts
}
_STAGGER = 2  # vectors; LLVM takes only a power of two


def _node(module: Any, *operands: Any) -> Any:
    """Metadata that equals no other."""
    return llvm.MDValue(module, operands, name=str(len(module.metadata)))


def _counter(header: Any, values: dict[str, list[Any]]) -> str | None:
    """The name by which a loop has called `range`. In `abreast(a if b else c)`, that lies some blocks back."""
    sources, seen = [each.value for each in header.find_exprs("iternext")], set()
    for source in sources:
        if isinstance(source, ir.Global):
            return str(source.name)
        if isinstance(source, ir.Var) and source.name not in seen:
            seen.add(source.name)
            sources += values.get(source.name, [])
        elif isinstance(source, ir.Expr) and source.op in ("getiter", "call"):
            sources.append(source.value if source.op == "getiter" else source.func)
    return None


class _Lower(lowering.Lower):  # type: ignore[misc]
    """Our loops are short, so all that is done before and after one counts."""

    def setup_function(self, description: Any) -> None:
        """A record is there as a whole, so any field may be read ahead of the test that asks for it."""
        super().setup_function(description)
        given = iter(self.call_conv.get_arguments(self.function))
        for kind in description.argtypes:
            parts = [next(given) for _ in self.context.get_arg_packer([kind]).argument_types]
            if isinstance(kind, RecordType) and kind.record.size:
                parts[0].attributes.dereferenceable, parts[0].attributes.align = 8 * kind.record.size, 8

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if expression.op == "static_getitem" or (element := self._element(array, index)) is None:
            return super().lower_getitem(kind, expression, array, index, call)
        found = arrayobj.load_item(self.context, self.builder, call.args[0], element)
        return self.context.cast(self.builder, found, call.return_type, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (element := self._element(array, index)) is None:
            return super().lower_setitem(array, index, value, call)
        kind = call.args[0]
        return arrayobj.store_item(self.context, self.builder, kind, self._cast_var(value, kind.dtype), element)

    def _element(self, array: Any, index: Any) -> Any:
        """Its address, if `index` picks one element. An index that is not a constant never counts from the end."""
        kind, given = self.typeof(array.name), self.typeof(index.name)
        axes = given.types if isinstance(given, types.BaseTuple) else [given]
        is_element = isinstance(kind, types.Array) and len(axes) == kind.ndim
        if not (is_element and all(isinstance(axis, types.Integer) for axis in axes)):
            return None
        context, builder, value = self.context, self.builder, self.loadvar(index.name)
        values = cgutils.unpack_tuple(builder, value) if isinstance(given, types.BaseTuple) else [value]
        places = [context.cast(builder, each, axis, types.intp) for each, axis in zip(values, axes, strict=True)]
        held = context.make_array(kind)(context, builder, self.loadvar(array.name))
        return cgutils.get_item_pointer(context, builder, kind, held, places, boundscheck=context.enable_boundscheck)

    def lower_function_body(self) -> Any:
        self._lowered: dict[Any, list[Any]] = {}  # by the first of the blocks that each of ours has become
        entry = super().lower_function_body()
        graph = analysis.compute_cfg_from_blocks(self.blocks)
        values: dict[str, list[Any]] = {}
        for assignment in (each for block in self.blocks.values() for each in block.find_insts(ir.Assign)):
            values.setdefault(assignment.target.name, []).append(assignment.value)
        for loop in graph.loops().values():
            header = self.blocks[loop.header]
            if isinstance(header.terminator, ir.Jump):  # the header of a long loop only holds its EXTENDED_ARG
                header = self.blocks[header.terminator.target]
            self._hint(loop, _counter(header, values))
        return entry

    def lower_block(self, block: Any) -> None:
        first, made = self.builder.block, len(self.function.blocks)
        super().lower_block(block)
        self._lowered[first] = [first, *self.function.blocks[made:]]

    def _hint(self, loop: Any, counter: str | None) -> None:
        """Unrolled or interleaved, a loop would spend its time in its remainder."""
        module, header = self.module, self.blkmap[loop.header]
        blocks = [block for label in loop.body for block in self._lowered[self.blkmap[label]]]
        vectors = llvm.IntType(32)(_STAGGER if counter == "staggered" else 1)
        hints = [["llvm.loop.unroll.runtime.disable"], ["llvm.loop.interleave.count", vectors]]
        if counter == "singly":
            hints.append(["llvm.loop.vectorize.width", llvm.IntType(32)(1)])
        if counter in ("abreast", "staggered"):
            group = _node(module)
            group.descr = lambda text: text.append("distinct !{}\n")
            hints.append(["llvm.loop.parallel_accesses", group])
            for instruction in (each for block in blocks for each in block.instructions):
                if isinstance(instruction, llvm.LoadInstr | llvm.StoreInstr | llvm.CallInstr):
                    instruction.set_metadata("llvm.access.group", group)
        node = _node(module, *(_node(module, llvm.MetaDataString(module, name), *rest) for name, *rest in hints))
        node.operands = (node, *node.operands)
        for block in blocks:
            if header in block.terminator.operands:
                block.terminator.set_metadata("llvm.loop", node)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name, lowering_class = "marcher_lowering", _Lower


class _Typing:
    """Numba's typing context, with a memory. It would try every kind of `+` anew for each sum of two floats."""

    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, KernelType):
            return self._context.resolve_function_type(function, arguments, keywords)
        if (key := (function, *arguments)) not in self._known:
            self._known[key] = self._context.resolve_function_type(function, arguments, keywords)
        return self._known[key]

    def resolve_setitem(self, array: Any, index: Any, value: Any) -> Any:
        return self.resolve_function_type(self._context.resolve_value_type(operator.setitem), (array, index, value), {})


class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Kernels have no closures, array expressions or exceptions, and so need none of the passes for those."""

    def define_pipelines(self) -> list[Any]:
        # That a kernel reaches no memory by two of its arguments is a promise on which LLVM vectorises.
        self.state.flags.noalias = not self.state.flags.forceinline
        self.state.typingctx = _Typing(self.state.typingctx)
        passes = PassManager("marcher")
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.AnnotateTypes,
            _Lowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(each)
        passes.finalize()
        return [passes]


class _Fragment(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of one kernel, which is neither optimised nor assembled."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> Iterator[Any]:
        """Callers come first, since the linker takes only what is called already."""
        yield self
        yield from dict.fromkeys(self._linking_libraries)


class KernelType(types.Callable, types.Dummy):  # type: ignore[misc]
    """A function that kernels call. It is translated for each set of argument types, when that is first met."""

    def __init__(self, function: Callable[..., Any], *, inlined: bool) -> None:
        self.function, self.inlined, self.translated = function, inlined, dict[tuple[Any, ...], Any]()
        self.parameters = inspect.signature(function)
        super().__init__(f"{function.__module__}.{function.__qualname__}")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        given = self.parameters.bind(*arguments, **keywords).arguments
        kinds = tuple(
            types.unliteral(given[name]) if name in given else typeof(parameter.default)
            for name, parameter in self.parameters.parameters.items()
        )
        if kinds not in self.translated:
            flags, target = compiler.Flags(), cpu_target.target_context
            cpu_target.options.parse_as_flags(flags, OPTIONS | {"forceinline": self.inlined, "nopython": True})
            flags.no_compile = flags.no_cpython_wrapper = True
            library = _Fragment(target.codegen(), self.function.__name__)
            self.translated[kinds] = compiler.compile_extra(
                context, target, self.function, kinds, None, flags, {}, library, Pipeline
            )
        return self.translated[kinds].signature.replace(recvr=self, pysig=self.parameters)

    def get_call_signatures(self) -> Any:
        return [each.signature for each in self.translated.values()], True

    def get_impl_key(self, _: Any) -> Any:
        return KernelType


def _call(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    callee = call.args[0].translated[call.args[1:]]
    context.add_linking_libs(callee.library.with_callees())
    return context.call_internal(builder, callee.fndesc, callee.signature, arguments[1:])


extending.register_model(KernelType)(extending.models.OpaqueModel)
extending.lower_builtin(KernelType, KernelType, types.VarArg(types.Any))(_call)
imputils.lower_constant(KernelType)(lambda context, *_: context.get_dummy_value())
