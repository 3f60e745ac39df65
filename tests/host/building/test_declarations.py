"""What the build leaves out of the firmware."""

from rasterbench.building.declarations import without_declarations


def test_only_declarations_go_and_no_line_moves():
    lines = [
        ("import micropython", ""),
        ("from micropython import const", ""),
        ("from rb import TYPE_CHECKING", ""),
        ("from rb import TYPE_CHECKING, lazy", None),
        ("if TYPE_CHECKING:", ""),
        ("    from typing import (", ""),
        ("        Any)", ""),
        ("if TYPE_CHECKING:", None),
        ("    port = None", None),
        ("else:", None),
        ("    import port", None),
        ('TEXT = """', None),
        ("import micropython", None),
        ('"""', None),
    ]
    built = without_declarations("\n".join(line for line, _ in lines))
    assert built.split("\n") == [line if left is None else left for line, left in lines]
