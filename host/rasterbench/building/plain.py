"""Turns viper functions into plain Python, for CircuitPython."""

import ast

from rasterbench.building.inline import is_viper

_CAST = "{0} = Words({0}) if isinstance({0}, int) else memoryview({0}).cast('i')"


def _drop_viper(tree: ast.Module) -> None:
    """A buffer serves as its own `ptr8`."""
    casts = []
    for function in tree.body:
        if isinstance(function, ast.FunctionDef) and is_viper(function):
            function.decorator_list.clear()
            for each in function.args.args:
                if each.annotation and ast.unparse(each.annotation) == "ptr32":
                    casts.append(ast.parse(_CAST.format(each.arg)).body[0])
                    function.body.insert(0, casts[-1])
    if casts:
        tree.body.insert(0, ast.parse("from rb.hw.pool import Words").body[0])


def without_viper(source: str) -> str:
    tree = ast.parse(source)
    _drop_viper(tree)
    return ast.unparse(tree)
