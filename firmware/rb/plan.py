"""The plan for each field: where it sits, and what the vertical outputs do during it."""

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from rb.settings import Settings
    from rb.standards import Timing


class Field:
    """A field's lines begin with the one in which its vertical interval starts."""

    def __init__(self, timing: "Timing", interlaced: bool, number: int) -> None:
        half_lines = timing.field_half_lines(interlaced)
        self.first_line, self.starts_mid_line = divmod(number * half_lines, 2)
        self.lines = (number + 1) * half_lines // 2 - self.first_line
        self.interval_lines = timing.interval_lines + self.starts_mid_line


def fields(timing: "Timing", settings: "Settings", count: int) -> list[Field]:
    return [Field(timing, settings["scan"] == "interlaced", number) for number in range(count)]
