"""How long `rasterbench get` takes on a virtual Pico, from start to exit, against `mpremote --help`."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

SCRIPTS = Path(sys.executable).parent
ROUNDS = 15


def wall_time_s(script: str, *arguments: str) -> float:
    start_s = time.perf_counter()
    subprocess.run([SCRIPTS / script, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start_s


if __name__ == "__main__":
    command = [str(SCRIPTS / "rasterbench"), "virtual", "--tcp", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as virtual:
        try:
            assert virtual.stdout
            url = virtual.stdout.readline().strip()
            rounds = [
                (wall_time_s("rasterbench", "--port", url, "get"), wall_time_s("mpremote", "--help"))
                for _ in range(ROUNDS)
            ]
        finally:
            virtual.terminate()
    ours_s, outside_s = map(statistics.median, zip(*rounds, strict=True))
    print(f"rasterbench get: {ours_s * 1e3:.0f} ms")
    print(f"mpremote --help: {outside_s * 1e3:.0f} ms")
    print(f"ratio: {ours_s / outside_s:.2f}")
