# What a back end gives. The build installs rb/hw/micropython or rb/hw/circuitpython under this name.

from rb.values import Words

INTERPRETER: str

# How much of the heap the pool leaves for code and small objects.
HEAP_BYTES: int
# Why the back end cannot follow an outside source, if it cannot.
NO_LOCK: str

mem32: Words

def addressof(buffer: bytearray) -> int: ...
def store_word(view: memoryview, address: int, offset: int, value: int) -> None:
    """In one step. `address` is that of the view."""

def fill(view: memoryview | bytearray, start: int, end: int, value: int) -> object:
    """Nothing checks the bounds."""

def sleep_ms(ms: int) -> None: ...
def ticks_ms() -> int: ...
def ticks_us() -> int: ...
def ticks_diff(later: int, earlier: int) -> int: ...
def prepare_clock() -> None:
    """Before the firmware first programs the PLL."""

def claim_channels(count: int) -> list[int]:
    """DMA channels that nothing else will use, from the lowest."""

def claim_machines(counts: tuple[int, int]) -> None:
    """So many in each block, with all its memory."""

def unload_programs() -> None: ...
def read_settings(most_bytes: int) -> list[bytes]:
    """Raises OSError as `open` does."""
