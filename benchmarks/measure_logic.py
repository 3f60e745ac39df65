"""`rasterbench measure` on VCD files of 4 s and 40 s of sync, and on two bursts a minute apart."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from rasterbench.measure import measure_file

LINE_NS, SYNC_NS, LINES = 63_695, 4_700, 262
ROUNDS = 3


def write_vcd(path: Path, fields: int, pause_ns: int = 0) -> Path:
    """With a pause half-way through."""
    lines = np.arange(fields * LINES)
    starts_ns = 5000 + lines * LINE_NS + pause_ns * (lines >= len(lines) // 2)
    ends_ns = starts_ns + np.where((lines - 20) % LINES < 3, LINE_NS - SYNC_NS, SYNC_NS)
    changes = "".join(f"#{start}\n0!\n#{end}\n1!\n" for start, end in zip(starts_ns, ends_ns, strict=True))
    path.write_text(
        f"$timescale 1 ns $end\n$var wire 1 ! csync $end\n$enddefinitions $end\n#0\n1!\n{changes}"
    )
    return path


def seconds_once_started(path: Path) -> float:
    start_s = time.perf_counter()
    if measure_file(path).report.values["field_lines"] != LINES:
        sys.exit(f"{path} was not measured in full.")
    return time.perf_counter() - start_s


def peak_mb(path: Path) -> float:
    """Of the whole command."""
    process = subprocess.Popen(
        [sys.executable, "-m", "rasterbench", "measure", path], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{path} was refused.")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        short, bursts = write_vcd(Path(name, "4.vcd"), 240), write_vcd(Path(name, "2.vcd"), 8, 60 * 10**9)
        # First, because a child starts with its parent's peak.
        print(f"peak memory: {peak_mb(short):.0f} MB for 4 s, and {peak_mb(bursts):.0f} MB for two bursts")
        long = write_vcd(Path(name, "40.vcd"), 2400)
        rounds = [(seconds_once_started(short), seconds_once_started(long)) for _ in range(ROUNDS)]
    short_s, long_s = map(min, zip(*rounds, strict=True))
    print(f"without start-up: {short_s:.2f} s for 4 s of sync, {long_s:.2f} s for 40 s")
    print(f"ratio for ten times the edges: {long_s / short_s:.1f}")
