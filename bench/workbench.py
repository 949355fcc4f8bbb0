#!/usr/bin/env python3
"""Times the workbench on a national feed, and a sweep, and prints Markdown rows."""

import os
import pty
import select
import statistics
import subprocess
import sys
import termios
import time

from measure import DATA, PROGRAM, ROOT, Measured, median_of, new_project, railcap, row, run_parts

# Each frame ends by hiding the cursor.
FRAME_END = b"\x1b[?25l"
KEYS = {
    "the sections table": ("1]", "jjjkllhh"),
    "the map": ("]" * 5, "+LJ-HK+-"),
    "a train graph": ("2", "jjkhljkj"),
}


class Workbench:
    """railcap in a pseudo-terminal of 80×24."""

    def __init__(self, file: str) -> None:
        self.screen, own = pty.openpty()
        termios.tcsetwinsize(self.screen, (24, 80))
        environment = {"TERM": "xterm", "LANG": "C.UTF-8", "HOME": os.getcwd()}
        self.child = subprocess.Popen([PROGRAM, file], stdin=own, stdout=own, stderr=own, env=environment)

    def settle(self, keys: str, seconds: float) -> None:
        os.write(self.screen, keys.encode())
        end = time.perf_counter() + seconds
        while select.select([self.screen], [], [], max(0, end - time.perf_counter()))[0]:
            os.read(self.screen, 1 << 20)

    def redraw_ms(self, key: str) -> float:
        self.settle("", 0.02)
        began = time.perf_counter()
        os.write(self.screen, key.encode())
        received = b""
        while not received.endswith(FRAME_END):
            if not select.select([self.screen], [], [], 5)[0]:
                raise RuntimeError(f"{key} drew nothing")
            received += os.read(self.screen, 1 << 20)
        return (time.perf_counter() - began) * 1e3


def keys() -> None:
    if not DATA.is_dir():
        sys.exit("there is no real data in ../shared/data")
    file = new_project()
    railcap("import", file, DATA / "gtfs/ter.zip", "--date", "2019-09-18")
    railcap("route", file, "F", "--from", "Gare de Rennes", "--to", "Gare de Brest", "--return")
    railcap("saturate", file, "--hours", 24, "--facts", 0)
    # A search this long keeps both cores busy until it is cancelled.
    job = railcap("saturate", file, "--hours", 24, "--effort", 10000, "--most", "--detach").answer["run"]
    bench = Workbench(file)
    try:
        bench.settle("", 3)
        for name, (way_there, moves) in KEYS.items():
            bench.settle(way_there, 1.5)
            times = [bench.redraw_ms(key) for key in moves * 12]
            median, worst = statistics.median(times), max(times)
            print(f"| key to redraw in {name} | median {median:.1f} ms, worst of {len(times)} {worst:.1f} ms | | |")
        if railcap("show", file, job).answer["status"] != "running":
            raise RuntimeError("the job ended before the last key")
    finally:
        bench.child.terminate()
        bench.settle("", 0.5)
        railcap("cancel", file, job, exits=(0, 2))


def sweep() -> None:
    def once() -> Measured:
        file = new_project()
        railcap("import", file, ROOT / "fixtures/examples/nrw")
        varied = ("--vary", "sections 9 10 capacity=7..16", "--vary", "sections 4 5 capacity=6..15")
        return railcap("sweep", file, *varied, "--", "saturate")

    cost = median_of(5, once)
    row("sweep two capacities of nrw", f"{sum(run['checked'] for run in cost.answer['runs'])} points checked", cost)


if __name__ == "__main__":
    run_parts((keys, sweep), sys.argv[1:])
