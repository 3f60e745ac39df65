"""Takes out the lines that only a type checker or the compiler needs. An interpreter would keep them."""

import ast

# mpy-cross knows `const` and `micropython.viper` without an import.
_DECLARATIONS = ("from rb import TYPE_CHECKING", "from micropython import const", "import micropython")


def without_declarations(source: str) -> str:
    """No line moves."""
    lines = source.split("\n")
    for node in ast.parse(source).body:
        text, first, end = ast.unparse(node), node.lineno - 1, node.end_lineno or 0
        if text in _DECLARATIONS or (
            isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING" and not node.orelse
        ):
            lines[first:end] = [""] * (end - first)
    return "\n".join(lines)
