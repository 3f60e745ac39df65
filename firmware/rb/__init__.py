"""The rasterbench firmware."""

# MicroPython has no `typing`. Type checkers take this name as true.
TYPE_CHECKING = False
