"""`rasterbench measure` on a CSV of ten million rows, against `pandas.read_csv`. Both are whole commands."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rasterbench.bench.sources import SOURCES
from rasterbench.measure import measure_file

ROWS = 10_000_000
RATE_HZ = 50e6
ROUNDS = 5
MEASURE = [sys.executable, "-m", "rasterbench", "measure", "--json"]
PANDAS = [sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])"]


def write_captures(folder: Path) -> list[Path]:
    """Of a tenth and of all of the rows."""
    volts = SOURCES["ntsc"].render(13, RATE_HZ).volts[:ROWS].tolist()
    rows = [f"{index / RATE_HZ:.9e},{level:.4f}\n" for index, level in enumerate(volts)]
    paths = []
    for count in (ROWS // 10, ROWS):
        paths.append(folder / f"{count}.csv")
        paths[-1].write_text("Time (s),CH1 (V)\n" + "".join(rows[:count]))
    return paths


def seconds(command: list[str], path: Path) -> float:
    start_s = time.perf_counter()
    output = subprocess.run([*command, path], check=True, capture_output=True).stdout
    elapsed_s = time.perf_counter() - start_s
    if command is MEASURE and json.loads(output)["subcarrier_hz"] is None:
        sys.exit(f"{path} was not measured in full.")
    return elapsed_s


def seconds_once_started(path: Path) -> float:
    """In this process, because start-up takes longer than a million rows."""
    start_s = time.perf_counter()
    measure_file(path)
    return time.perf_counter() - start_s


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        tenth, whole = write_captures(Path(folder))
        rounds = [
            (seconds(MEASURE, whole), seconds(PANDAS, whole), *map(seconds_once_started, (tenth, whole)))
            for _ in range(ROUNDS)
        ]
    ours_s, pandas_s, tenth_s, whole_s = map(min, zip(*rounds, strict=True))
    print(f"measure: {ours_s:.2f} s for 10 million rows")
    print(f"pandas.read_csv: {pandas_s:.2f} s")
    print(f"ratio to pandas: {ours_s / pandas_s:.2f}")
    print(f"without start-up: {tenth_s:.2f} s for 1 million rows, {whole_s:.2f} s for 10 million")
    print(f"ratio for ten times the rows: {whole_s / tenth_s:.1f}")
