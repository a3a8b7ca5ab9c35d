"""The shape of the source: small rooms, no circles, and signatures that tell what a kernel writes."""

import ast
import graphlib

import pytest
from support import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "marcher").rglob("*.py")
    if path.stem != "__init__"
}
KERNELS = [
    node
    for module, tree in SOURCES.items()
    if module.startswith("marcher.kernels")
    for node in ast.walk(tree)
    if isinstance(node, ast.FunctionDef)
    and (module.endswith("law_loops") or {"formula", "kernel", "entry"} & set(map(ast.unparse, node.decorator_list)))
]


def test_no_room_is_crowded():
    folders = {module.rpartition(".")[0] for module in SOURCES}
    crowds = {folder: sum(module.rpartition(".")[0] == folder for module in SOURCES) for folder in folders}
    assert max(crowds.values()) <= 13, crowds


def test_no_import_goes_in_a_circle():
    def imported(tree):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                yield from {node.module, *(f"{node.module}.{each.name}" for each in node.names)} & SOURCES.keys()

    order = graphlib.TopologicalSorter({module: set(imported(tree)) for module, tree in SOURCES.items()})
    assert set(order.static_order()) == set(SOURCES)


def is_out(argument):
    return ast.unparse(argument.annotation).startswith("Out[")


def written_without_saying(function, kernels):
    """The arguments that `function` writes to, itself or through a kernel, and does not mark with Out."""
    owners = {each.arg: {each.arg} for each in function.args.args}

    def owners_of(node):
        if isinstance(node, ast.IfExp | ast.Tuple):
            parts = (node.body, node.orelse) if isinstance(node, ast.IfExp) else node.elts
            return set().union(*map(owners_of, parts))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "field_at":
            return owners_of(node.args[0])
        if isinstance(node, ast.Attribute | ast.Subscript):
            return owners_of(node.value)
        return owners.get(getattr(node, "id", None), set())

    def bind(target, value):
        if isinstance(target, ast.Tuple):
            values = value.elts if isinstance(value, ast.Tuple) else [value] * len(target.elts)
            for pair in zip(target.elts, values, strict=False):
                bind(*pair)
        elif isinstance(target, ast.Name):
            owners[target.id] = owners_of(target) | owners_of(value)

    nodes, written = sorted(ast.walk(function), key=lambda node: getattr(node, "lineno", 0)), set()
    for node in nodes:
        if isinstance(node, ast.Assign):
            for target in node.targets:
                bind(target, node.value)
        elif isinstance(node, ast.For):
            bind(node.target, node.iter)
        elif isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            written |= owners_of(node)
        elif isinstance(node, ast.Call) and (callee := kernels.get(ast.unparse(node.func))):
            written.update(
                *(owners_of(given) for given, own in zip(node.args, callee.args.args, strict=False) if is_out(own))
            )
    return written - {each.arg for each in function.args.args if is_out(each)}


def test_a_signature_shows_what_its_kernel_writes():
    kernels = {each.name: each for each in KERNELS}
    assert {each.name: found for each in KERNELS if (found := written_without_saying(each, kernels))} == {}


@pytest.mark.parametrize("body", ["bulk.h[0] = 1", "h, _ = bulk.h, 0; h[0] += 1", "fill(bulk.film)"])
def test_that_check_sees_a_hidden_write(body):
    hiding, fill = ast.parse(f"def hiding(bulk: Bulk): {body}\ndef fill(film: Out[Film]): pass").body
    assert written_without_saying(hiding, {"fill": fill}) == {"bulk"}
