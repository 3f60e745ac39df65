"""Inlines the calls between viper functions, as the firmware is built.

On the Pico such a call takes about 370 clocks, and 185 more for each argument. The line interrupt has 5,005
in all, so without this it would have to be written as one long function.
"""

import ast
import copy
from collections.abc import Mapping

from rasterbench.errors import RasterbenchError

# Viper keeps its first locals in registers, so every function's `state` shares one name.
_SHARED = "state"


def is_viper(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list)


class _Module:
    def __init__(self, source: str) -> None:
        self.tree = ast.parse(source)
        self.functions = {
            node.name: node for node in self.tree.body if isinstance(node, ast.FunctionDef) and is_viper(node)
        }
        self.imports: dict[str, str] = {}
        self.constants: dict[str, int] = {}
        for node in self.tree.body:
            match node:
                case ast.ImportFrom(module=package, names=names):
                    self.imports |= {each.name: f"{package}.{each.name}" for each in names}
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                    self.constants[name] = eval(ast.unparse(value), {}, self.constants)


def _assigned(function: ast.FunctionDef) -> set[str]:
    names = (node for node in ast.walk(function) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


class _Rename(ast.NodeTransformer):
    """Moves a body into another function: its locals get a prefix, and other known names their values."""

    def __init__(
        self, function: ast.FunctionDef, known: Mapping[str, object], prefix: str, target: str
    ) -> None:
        self._locals = (_assigned(function) | {each.arg for each in function.args.args}) - {_SHARED}
        self._known, self._prefix, self._target = known, prefix, target

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._known:
            return ast.parse(str(self._known[node.id]), mode="eval").body
        return ast.Name(self._prefix + node.id, node.ctx) if node.id in self._locals else node

    def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
        assert node.value
        return (
            ast.parse(f"{self._target} = {ast.unparse(self.visit(node.value))}").body if self._target else []
        )


class _Inline(ast.NodeTransformer):
    """Handles `f(...)` and `name = int(f(...))`. A name given for a pointer must be one already."""

    def __init__(self, modules: Mapping[str, _Module], home: str, caller: ast.FunctionDef) -> None:
        self._modules, self._home = modules, home
        # Only a parameter is put back after a call. A caller that has none must keep its own elsewhere.
        self._keeps_shared = any(each.arg == _SHARED for each in caller.args.args)
        self.inlined: set[tuple[str, str]] = set()

    def visit_Expr(self, node: ast.Expr) -> list[ast.stmt]:
        return self._body(node.value, "") or [node]

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        match node:
            case ast.Assign([ast.Name(target)], ast.Call(ast.Name("int"), [call])):
                return self._body(call, target) or [node]
        return [node]

    def _body(self, call: ast.expr, target: str) -> list[ast.stmt]:
        if not isinstance(call, ast.Call):
            return []
        first, dot, rest = ast.unparse(call.func).partition(".")
        home, _, name = (
            self._modules[self._home].imports.get(first, f"{self._home}.{first}") + dot + rest
        ).rpartition(".")
        if home not in self._modules or name not in self._modules[home].functions:
            return []
        function = copy.deepcopy(self._modules[home].functions[name])
        if [node for node in ast.walk(function) if isinstance(node, ast.Return)] != function.body[-1:]:
            # A jump reaches only 2 kB in Cortex-M0+ code, so none may cross a long body.
            raise RasterbenchError(f"{home}.{name} must return at its end alone, to be inlined")

        prefix = f"{home.rpartition('.')[2]}_{name}_"
        known: dict[str, object] = dict(self._modules[home].constants)
        before, after = [], []
        pairs = zip(function.args.args, call.args, strict=True)
        for parameter, argument in sorted(pairs, key=lambda pair: pair[0].arg == _SHARED):
            assert parameter.annotation
            value = f"{ast.unparse(parameter.annotation)}({ast.unparse(argument)})"
            if parameter.arg == _SHARED:
                if ast.unparse(argument) != _SHARED and self._keeps_shared:
                    before.append(f"{prefix}outer = {_SHARED}")
                    after.append(f"{_SHARED} = {prefix}outer")
                if ast.unparse(argument) != _SHARED:
                    before.append(f"{_SHARED} = {value}")
            elif isinstance(argument, ast.Name | ast.Constant) and parameter.arg not in _assigned(function):
                known[parameter.arg] = ast.unparse(argument)
            else:
                before.append(f"{prefix}{parameter.arg} = {value}")

        inner = _Inline(self._modules, home, function)
        function = inner.visit(_Rename(function, known, prefix, target).visit(function))
        self.inlined |= {(home, name), *inner.inlined}
        body = function.body[bool(ast.get_docstring(function)) :]
        return [*ast.parse("\n".join(before)).body, *body, *ast.parse("\n".join(after)).body]


def inline_viper(files: Mapping[str, str]) -> dict[str, str]:
    """The files, with each viper function that only other viper functions called left out."""
    paths = {path.removesuffix(".py").replace("/", "."): path for path in files}
    modules = {name: _Module(files[path]) for name, path in paths.items()}
    texts: dict[tuple[str, str], str] = {}
    inlined: set[tuple[str, str]] = set()
    for home, module in modules.items():
        for name, function in module.functions.items():
            inliner = _Inline(modules, home, function)
            whole = inliner.visit(copy.deepcopy(function))
            if inliner.inlined:
                texts[home, name] = ast.unparse(ast.fix_missing_locations(whole))
                inlined |= inliner.inlined

    plain = (node for module in modules.values() for node in module.tree.body if not is_viper(node))
    used = {ast.unparse(part) for node in plain for part in ast.walk(node) if isinstance(part, ast.Attribute)}
    for home, name in inlined:
        if f"{home.rpartition('.')[2]}.{name}" not in used:
            texts[home, name] = ""

    result = dict(files)
    for home, path in paths.items():
        lines = files[path].split("\n")
        for name, function in modules[home].functions.items():
            if (home, name) in texts:
                first, end = function.decorator_list[0].lineno - 1, function.end_lineno or 0
                lines[first:end] = [texts[home, name]] + [""] * (end - first - 1)
        result[path] = "\n".join(lines)
    return result
