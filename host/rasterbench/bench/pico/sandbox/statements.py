"""Runs the statements of sandboxed code: enough of Python for mpremote's file commands and short scripts."""

import ast
import errno
import warnings
from collections import ChainMap
from typing import Any

from rasterbench.board.models import PICO

from ..cpu import Cpu
from ..filesystem import File, Filesystem
from ..usb import UsbSerial
from .access import Namespace, attribute
from .expressions import Evaluator, Scope, unsupported
from .library import built_in_names, modules
from .limits import Budget, OutOfSteps

# How a block ended, if not at its last statement.
_Jump = ast.Break | ast.Continue | None
_CATCHABLE = (Exception, KeyboardInterrupt)


class Sandbox:
    """The REPL's variables, from one reset to the next."""

    def __init__(
        self, cpu: Cpu, usb: UsbSerial, filesystem: Filesystem, machine: str = PICO.machines[0]
    ) -> None:
        self._usb = usb
        self._budget = Budget(cpu)
        self._evaluator = Evaluator(self._budget)
        self._modules = modules(cpu, filesystem, machine)
        self._variables: dict[str, Any] = {}
        self._scope: Scope = ChainMap(self._variables, built_in_names(usb, filesystem))
        self._line = 1

    def run(self, code: str, *, echo: bool = False) -> str:
        """Returns the traceback, if there is one. `echo` prints an expression's value, as the prompt does."""
        self._budget.refill()
        self._line = 1
        try:
            try:
                self._run(code, echo)
            finally:
                self._forget_if_too_large()
        except (*_CATCHABLE, OutOfSteps) as error:
            place = f'  File "<stdin>", line {self._line}, in <module>'
            return f"Traceback (most recent call last):\n{place}\n{_describe(error)}\n"
        return ""

    def _run(self, code: str, echo: bool) -> None:
        with warnings.catch_warnings(action="ignore"):
            block = ast.parse(code, "<stdin>").body
        if echo and len(block) == 1 and isinstance(block[0], ast.Expr):
            if (value := self._value(block[0].value)) is not None:
                self._budget.weigh(value)
                self._usb.write(f"{value!r}\n")
        else:
            self._block(block)

    def _forget_if_too_large(self) -> None:
        self._budget.refill()
        try:
            self._budget.weigh(self._variables)
        except (MemoryError, OverflowError):
            self._variables.clear()
            raise MemoryError("the variables outgrew the heap, and were dropped") from None

    def _value(self, node: ast.expr) -> Any:
        return self._evaluator.value(node, self._scope)

    def _block(self, block: list[ast.stmt]) -> _Jump:
        for node in block:
            self._line = node.lineno
            self._budget.step()
            if jump := self._statement(node):
                return jump
        return None

    def _statement(self, node: ast.stmt) -> _Jump:
        match node:
            case ast.Expr():
                self._value(node.value)
            case ast.Assign():
                value = self._value(node.value)
                for target in node.targets:
                    self._evaluator.assign(target, value, self._scope)
            case ast.AugAssign():
                value = self._evaluator.combine(node.op, self._value(node.target), self._value(node.value))
                self._evaluator.assign(node.target, value, self._scope)
            case ast.If():
                return self._block(node.body if self._value(node.test) else node.orelse)
            case ast.While():
                while self._value(node.test):
                    if isinstance(self._block(node.body), ast.Break):
                        return None
                return self._block(node.orelse)
            case ast.For():
                for item in self._value(node.iter):
                    self._evaluator.assign(node.target, item, self._scope)
                    if isinstance(self._block(node.body), ast.Break):
                        return None
                return self._block(node.orelse)
            case ast.Break() | ast.Continue():
                return node
            case ast.With():
                return self._with(node.items, node.body)
            case ast.Try():
                return self._try(node)
            case ast.Raise(exc=ast.expr() as raised):
                raise self._exception(raised)
            case ast.Import():
                for alias in node.names:
                    self._scope[alias.asname or alias.name] = self._module(alias.name)
            case ast.ImportFrom():
                for alias in node.names:
                    module = self._module(node.module or "")
                    self._scope[alias.asname or alias.name] = attribute(module, alias.name)
            case ast.Pass():
                pass
            case _:
                raise unsupported(node)
        return None

    def _module(self, name: str) -> Namespace:
        if not (module := self._modules.get(name.removeprefix("u"))):
            raise ImportError(f"no module named '{name}'")
        return module

    def _exception(self, node: ast.expr) -> BaseException:
        error = self._value(node)
        if isinstance(error, type) and issubclass(error, _CATCHABLE):
            return error()
        return error if isinstance(error, _CATCHABLE) else TypeError("exceptions must derive from Exception")

    def _with(self, items: list[ast.withitem], body: list[ast.stmt]) -> _Jump:
        if not items:
            return self._block(body)
        file = self._value(items[0].context_expr)
        if not isinstance(file, File):
            raise TypeError("the virtual Pico's `with` takes only files")
        with file:
            if items[0].optional_vars:
                self._evaluator.assign(items[0].optional_vars, file, self._scope)
            return self._with(items[1:], body)

    def _try(self, node: ast.Try) -> _Jump:
        # Not Python's `finally`: a reset, a power cut or the step limit must run no more guest code.
        try:
            jump = self._handled(node)
        except _CATCHABLE:
            self._block(node.finalbody)
            raise
        return self._block(node.finalbody) or jump

    def _handled(self, node: ast.Try) -> _Jump:
        try:
            jump = self._block(node.body)
        except _CATCHABLE as error:
            for handler in node.handlers:
                if handler.type is None or isinstance(error, self._value(handler.type)):
                    if handler.name:
                        self._scope[handler.name] = error.with_traceback(None)
                    return self._block(handler.body)
            raise
        return jump or self._block(node.orelse)


def _describe(error: BaseException) -> str:
    if isinstance(error, OutOfSteps):
        return "RuntimeError: the code ran too long for the virtual Pico"
    if isinstance(error, SyntaxError):
        return "SyntaxError: invalid syntax"
    if isinstance(error, OSError) and type(error.errno) is int:
        # mpremote looks for the name.
        return f"OSError: [Errno {error.errno}] {errno.errorcode.get(error.errno, '')}"
    # Only text: other arguments could be of any size.
    return f"{type(error).__name__}: {' '.join(each for each in error.args if isinstance(each, str))}"
