# The host generates this module from pio/ and hardware/board.toml: see rasterbench.building.bundle.

VERSION: str

# The chip that this was built for, and its board without a radio: see rasterbench.board.models.
CHIP: str
PLAIN_MODEL: str

# The public labels of each PIO program.
LABELS: dict[str, dict[str, int]]

# The DAC's lowest pin is "dac".
PINS: dict[str, int]
OUTPUT_PINS: tuple[int, ...]
# The RGB board's red, green and blue: five pins each, from the least significant.
RGB_PINS: bytes
# next, back and select
SWITCH_PINS: tuple[int, ...]
