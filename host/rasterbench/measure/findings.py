"""What a capture was found to hold."""

from collections.abc import Callable
from dataclasses import dataclass

from rasterbench.standards import Standard

from .burst import Burst
from .report import Report
from .sync import Sync
from .trace import Trace

# Reads one of a file's channels, by its index, from one time to another.
ChannelReader = Callable[[int, float, float], Trace]


@dataclass(frozen=True)
class Findings:
    report: Report
    standard: Standard
    trace: Trace
    """The right way up."""
    millivolts: float
    """In one unit of the trace."""
    sync: Sync
    burst: Burst | None
    trace_start_s: float = 0.0
    """Of a logic capture the trace holds only a part, which starts at this time."""
    read_channel: ChannelReader | None = None
    channel_millivolts: float | None = None
    """In one unit of the other channels, where sync has a wire and a level of its own."""
