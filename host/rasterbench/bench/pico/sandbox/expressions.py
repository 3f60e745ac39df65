"""Evaluates the expressions of sandboxed code."""

import ast
import operator
from collections import ChainMap
from collections.abc import Callable, Iterator
from typing import Any

from .access import Builtin, attribute, formatted, plain
from .library import CLASSES, construct
from .limits import Budget

Scope = ChainMap[str, Any]

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.MatMult: operator.matmul,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Invert: operator.invert,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda part, whole: part in whole,
    ast.NotIn: lambda part, whole: part not in whole,
}


def unsupported(node: ast.AST) -> Exception:
    return NotImplementedError(f"the virtual Pico does not run this kind of Python: {type(node).__name__}")


class Evaluator:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def value(self, node: ast.expr, scope: Scope) -> Any:
        self._budget.step()
        match node:
            case ast.Constant(value=constant):
                return constant
            case ast.Name(id=name):
                if name not in scope:
                    raise NameError(f"name '{name}' isn't defined")
                return scope[name]
            case ast.Attribute():
                return attribute(self.value(node.value, scope), node.attr)
            case ast.Subscript():
                return self._weighed(self._container(node, scope)[self._key(node.slice, scope)])
            case ast.Call():
                return self._call(node, scope)
            case ast.BinOp():
                return self.combine(node.op, self.value(node.left, scope), self.value(node.right, scope))
            case ast.UnaryOp():
                return _OPERATORS[type(node.op)](self.value(node.operand, scope))
            case ast.BoolOp():
                return self._either(node, scope)
            case ast.Compare():
                return self._compare(node, scope)
            case ast.IfExp():
                return self.value(node.body if self.value(node.test, scope) else node.orelse, scope)
            case ast.List():
                return self._values(node.elts, scope)
            case ast.Tuple():
                return tuple(self._values(node.elts, scope))
            case ast.Set():
                return set(self._values(node.elts, scope))
            case ast.Dict() if all(node.keys):
                keys = self._values([key for key in node.keys if key], scope)
                return dict(zip(keys, self._values(node.values, scope), strict=True))
            case ast.ListComp() | ast.GeneratorExp():
                turns = self._turns(node.generators, scope.new_child())
                return self._weighed([self.value(node.elt, inner) for inner in turns])
            case ast.JoinedStr():
                return "".join(self._values(node.values, scope))
            case ast.FormattedValue():
                spec = self.value(node.format_spec, scope) if node.format_spec else ""
                conversion = chr(node.conversion) if node.conversion > 0 else None
                shown = self._weighed(self.value(node.value, scope))
                return self._weighed(formatted(shown, conversion, spec))
        raise unsupported(node)

    def combine(self, operation: ast.operator, left: Any, right: Any) -> Any:
        self._budget.foresee(operation, left, right)
        return self._weighed(_OPERATORS[type(operation)](left, right))

    def assign(self, target: ast.expr, value: Any, scope: Scope) -> None:
        match target:
            case ast.Name(id=name):
                scope[name] = value
            case ast.Subscript():
                self._container(target, scope)[self._key(target.slice, scope)] = self._weighed(value)
            case ast.Tuple(elts=targets) | ast.List(elts=targets):
                for each, part in zip(targets, value, strict=True):
                    self.assign(each, part, scope)
            case _:
                raise unsupported(target)

    def _weighed(self, value: Any) -> Any:
        self._budget.weigh(value)
        return value

    def _values(self, nodes: list[ast.expr], scope: Scope) -> list[Any]:
        values = [self.value(node, scope) for node in nodes]
        self._budget.weigh(values)
        return values

    def _container(self, node: ast.Subscript, scope: Scope) -> Any:
        container = self.value(node.value, scope)
        if isinstance(container, type):
            raise TypeError("'type' object isn't subscriptable")
        return container

    def _key(self, node: ast.expr, scope: Scope) -> Any:
        if not isinstance(node, ast.Slice):
            return self._weighed(self.value(node, scope))
        bounds = [part and self.value(part, scope) for part in (node.lower, node.upper, node.step)]
        return slice(*self._weighed(bounds))

    def _either(self, node: ast.BoolOp, scope: Scope) -> Any:
        for part in node.values:
            result = self.value(part, scope)
            if bool(result) == isinstance(node.op, ast.Or):
                break
        return result

    def _compare(self, node: ast.Compare, scope: Scope) -> bool:
        left = self.value(node.left, scope)
        for comparison, part in zip(node.ops, node.comparators, strict=True):
            right = self.value(part, scope)
            if not _OPERATORS[type(comparison)](self._weighed(left), self._weighed(right)):
                return False
            left = right
        return True

    def _turns(self, loops: list[ast.comprehension], scope: Scope) -> Iterator[Scope]:
        if not loops:
            yield scope
            return
        for item in self.value(loops[0].iter, scope):
            self._budget.step()
            self.assign(loops[0].target, item, scope)
            if all(self.value(test, scope) for test in loops[0].ifs):
                yield from self._turns(loops[1:], scope)

    def _call(self, node: ast.Call, scope: Scope) -> Any:
        callee = self.value(node.func, scope)
        arguments = self._values(node.args, scope)
        keywords = {each.arg or "**": self.value(each.value, scope) for each in node.keywords}
        self._budget.weigh(keywords)
        if refused := keywords.keys() - (callee.keywords if isinstance(callee, Builtin) else set()):
            raise TypeError(f"unexpected keyword argument '{min(refused)}'")
        if isinstance(callee, Builtin):
            # A method such as `sort` works through its own object too.
            self._budget.weigh(getattr(callee.function, "__self__", None))
            return self._weighed(plain(callee.function(*arguments, **keywords)))
        if callee is range:
            return range(*arguments)
        if any(callee is kind for kind in CLASSES.values()):
            return self._weighed(construct(callee, *arguments))
        raise TypeError(f"'{type(callee).__name__}' object isn't callable")
