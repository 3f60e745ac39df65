"""Rewrites viper functions, so that in CPython they wrap at 32 bits and take as long as on a Pico.

The costs are fitted to the stock image in rp2040py, and err on the slow side.
"""

import ast

from rasterbench.building.inline import is_viper

OWED, ENTER = "__owed__", "__enter_viper__"
POINTERS = ("ptr8", "ptr16", "ptr32")

_NODE_CLOCKS: dict[type, int] = {
    ast.Name: 2,
    ast.Constant: 2,
    ast.BinOp: 2,
    ast.AugAssign: 5,
    ast.Subscript: 4,
    ast.Compare: 7,
    ast.BoolOp: 4,
    ast.If: 5,
    ast.While: 8,
    ast.For: 30,
    ast.FloorDiv: 45,
    ast.Mod: 45,
    ast.Attribute: 120,
}
_CALL_CLOCKS = 370
_ARGUMENT_CLOCKS = 185
_CAN_OVERFLOW = (ast.Add, ast.Sub, ast.Mult, ast.LShift)


def _clocks(node: ast.AST) -> int:
    """What a statement costs, without the blocks inside it."""
    if isinstance(node, ast.BinOp) and not any(isinstance(part, ast.Name) for part in ast.walk(node)):
        return _NODE_CLOCKS[ast.Constant]  # The compiler works it out.
    own = _NODE_CLOCKS.get(type(node), 0)
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") not in (*POINTERS, "int", "range"):
        own = _CALL_CLOCKS + _ARGUMENT_CLOCKS * len(node.args)
    return own + sum(
        _clocks(child) for child in ast.iter_child_nodes(node) if not isinstance(child, ast.stmt)
    )


def _parsed(text: str, like: ast.AST) -> ast.stmt:
    statement = ast.parse(text).body[0]
    for node in ast.walk(statement):
        ast.copy_location(node, like)
    return statement


def _timed(block: list[ast.stmt], each_time: int = 0) -> list[ast.stmt]:
    """Charges each run of statements up to a branch before it starts."""
    result: list[ast.stmt] = []
    run: list[ast.stmt] = []
    for statement in block:
        run.append(statement)
        branches = isinstance(statement, ast.If | ast.While | ast.For)
        if branches or statement is block[-1]:
            result += [_parsed(f"{OWED}[0] += {each_time + sum(map(_clocks, run))}", run[0]), *run]
            run, each_time = [], 0
        if isinstance(statement, ast.If | ast.While | ast.For):
            statement.body = _timed(
                statement.body, 0 if isinstance(statement, ast.If) else _clocks(statement)
            )
            statement.orelse = _timed(statement.orelse)
    return result


def _wrapped(value: ast.expr) -> ast.expr:
    biased = ast.BinOp(value, ast.Add(), ast.Constant(1 << 31))
    masked = ast.BinOp(biased, ast.BitAnd(), ast.Constant((1 << 32) - 1))
    return ast.BinOp(masked, ast.Sub(), ast.Constant(1 << 31))


class _Wrap(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        return _wrapped(node) if isinstance(node.op, _CAN_OVERFLOW) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        old = ast.parse(ast.unparse(node.target), mode="eval").body
        for part in ast.walk(old):
            ast.copy_location(part, node)
        return ast.copy_location(
            ast.Assign([node.target], self.visit(ast.BinOp(old, node.op, node.value))), node
        )


def translate(module: ast.Module) -> ast.Module:
    for function in ast.walk(module):
        if isinstance(function, ast.FunctionDef) and is_viper(function):
            kinds = {each.arg: ast.unparse(each.annotation) for each in function.args.args if each.annotation}
            numbers = ", ".join(name for name, kind in kinds.items() if kind == "int")
            entry = [f"{ENTER}({numbers})"]
            entry += [f"{name} = {kind}({name})" for name, kind in kinds.items() if kind in POINTERS]
            body = [_Wrap().visit(statement) for statement in _timed(function.body)]
            function.body = [_parsed(text, function) for text in entry] + body
    return ast.fix_missing_locations(module)
