"""Runs railcap for a benchmark, and prints what it cost."""

import json
import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = os.environ.get("RAILCAP", str(ROOT / "target/release/railcap"))
DATA = ROOT.parent / "shared/data"


@dataclass
class Measured:
    answer: dict[str, Any]
    seconds: float
    peak_mb: float


def railcap(
    *words: object,
    exits: tuple[int, ...] = (0,),
    cap_bytes: int = resource.RLIM_INFINITY,
    signal_after: tuple[int, float] | None = None,
) -> Measured:
    """Runs a command that must end with one of `exits`."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        child = subprocess.Popen([PROGRAM, *map(str, words), "--json"], stdout=output, stderr=subprocess.DEVNULL)
        resource.prlimit(child.pid, resource.RLIMIT_AS, (cap_bytes, cap_bytes))
        if signal_after:
            time.sleep(signal_after[1])
            os.kill(child.pid, signal_after[0])
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        output.seek(0)
        printed = output.read()
    if os.waitstatus_to_exitcode(status) not in exits:
        raise RuntimeError(f"{words} ended with {os.waitstatus_to_exitcode(status)}: {printed[:500]!r}")
    return Measured(json.loads(printed), seconds, usage.ru_maxrss / 1024)


def new_project() -> str:
    return f"{time.perf_counter_ns()}.railcap"


def median_of(times: int, once: Callable[[], Measured]) -> Measured:
    runs = [once() for _ in range(times)]
    return Measured(runs[0].answer, statistics.median(run.seconds for run in runs), max(run.peak_mb for run in runs))


def row(case: str, result: str, cost: Measured) -> None:
    print(f"| {case} | {result} | {cost.seconds:.3g} s | {cost.peak_mb:.0f} MB |", flush=True)


def run_parts(parts: Iterable[Callable[[], None]], wanted: list[str]) -> None:
    """Runs the named parts, or all of them, in a scratch folder."""
    by_name = {part.__name__: part for part in parts}
    if not set(wanted) <= set(by_name):
        raise SystemExit(f"the parts are: {' '.join(by_name)}")
    if "RAILCAP" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    print("| Case | Result | Time | Memory |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in wanted or by_name:
            by_name[name]()
