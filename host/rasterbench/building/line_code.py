"""Takes the line interrupt's handler out of its module, for the firmware to load into the pool.

MicroPython's own import would have to find 12 kB of the heap in one piece.
"""

import ast

MODULE, CODE = "rb/lock/line.py", "rb/lock/line.bin"
_HANDLER = "on_line"


def handler_apart(source: str) -> tuple[str, str]:
    """The module, with the handler replaced by the path of its code; and a module of the handler alone."""
    body = ast.parse(source).body
    handler = next(node for node in body if isinstance(node, ast.FunctionDef) and node.name == _HANDLER)
    constants = [node for node in body if isinstance(node, ast.Assign) and "const(" in ast.unparse(node)]
    body[body.index(handler)] = ast.parse(f"{_HANDLER} = '/{CODE}'").body[0]
    return "\n".join(map(ast.unparse, body)), "\n".join(map(ast.unparse, [*constants, handler]))
