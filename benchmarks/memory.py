"""The peak memory of `simulate`, with all its outputs, for a short run and one ten times as long."""

import os
import sys
import tempfile
from pathlib import Path


def peak_memory(fields: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "rasterbench", "simulate", f"--fields={fields}"]
        command += [f"--wave={os.devnull}", f"--pins={Path(folder, 'a.vcd')}"]
        command += [f"--picture={Path(folder, 'a.png')}"]
        quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
        _, status, usage = os.wait4(
            os.posix_spawn(sys.executable, command, os.environ, file_actions=quiet), 0
        )
    if status:
        sys.exit("simulate failed")
    return usage.ru_maxrss


if __name__ == "__main__":
    peak_memory(1)  # Compiling would count as memory.
    print(f"peak memory at 600 fields / at 60: {peak_memory(600) / peak_memory(60):.2f}")
