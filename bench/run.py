#!/usr/bin/env python3
"""Runs each engine beside a peer, and prints Markdown rows of quality, time and peak memory.

usage: bench/run.py [PART ...]   with parts from: saturation large threads fixed compression engines feeds scale keys
"""

import json
import multiprocessing
import os
import pty
import resource
import select
import shutil
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import networks
import peers

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = os.environ.get("RAILCAP", ROOT / "target/release/railcap")
FIXTURES, EXAMPLES, DATA = ROOT / "fixtures", ROOT / "fixtures/examples", ROOT.parent / "shared/data"
SEEDS = range(1, 11)


def apart(function, *arguments):
    """Calls a function in another process, because a child's peak memory starts from its parent's."""
    with multiprocessing.Pool(1) as pool:
        return pool.apply(function, arguments)


def measured(function, *arguments):
    return *function(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def railcap(*words):
    """The command's JSON, with its whole time as `wall` and its peak memory in MB as `peak`."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        child = subprocess.Popen([PROGRAM, *map(str, words), "--json"], stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        cost = {"wall": time.perf_counter() - began, "peak": usage.ru_maxrss / 1024}
        # Long listings are left unread, which keeps this process small.
        is_short = output.tell() < 100_000
        output.seek(0)
        answer = json.load(output) if is_short else {}
    assert status == 0, (words, answer)
    return answer | cost


def project(source, *options):
    name = f"{time.perf_counter_ns()}.railcap"
    return name, railcap("import", name, source, *options)


def row(case, result, *runs, peer=""):
    wall, peak = statistics.median(run["wall"] for run in runs), max(run["peak"] for run in runs)
    print(f"| {case} | {result} | {wall:.3g} s | {peak:.0f} MB | {peer} |", flush=True)


def against(name, answer, seconds, peak, own_seconds):
    return f"{name}: {answer} in {seconds:.3g} s and {peak:.0f} MB, {seconds / own_seconds:.3g}× as long"


def over_seeds(file, *options):
    runs = [railcap("saturate", file, "--seed", seed, *options) for seed in SEEDS]
    low, high = min(run["extra"] for run in runs), max(run["extra"] for run in runs)
    gap = statistics.mean(1 - run["extra"] / run["bound"] for run in runs)
    return f"{low}{f'–{high}' if high > low else ''} extra, bound {runs[0]['bound']}, gap {gap:.1%}", *runs


def saturation():
    for folder, spare_trains, limit in ((EXAMPLES / "nrw", 10, 120), (FIXTURES / "nrw-open", 20, 20)):
        file, _ = project(folder)
        result, *runs = over_seeds(file, "--rules", "published")
        answer, *cost = apart(measured, peers.saturation, folder, 3, spare_trains, limit)
        row(f"{folder.name}, published", result, *runs, peer=against("CP-SAT", answer, *cost, statistics.median(run["wall"] for run in runs)))
        row(f"{folder.name}, standard", *over_seeds(file))
    for kind in (networks.corridor, networks.mesh, networks.open_mesh, networks.single_track):
        for seed in (1, 2):
            row(f"generated {kind.__name__.replace('_', ' ')} {seed}", *over_seeds(project(kind(f"{kind.__name__}{seed}", seed))[0]))


def large():
    day = ("--hours", 24, "--time-limit", "10s")
    file, _ = project(FIXTURES / "mesh-200")
    run = railcap("saturate", file, *day)
    row("mesh-200, 24 h, seed 1", f"{run['extra']} extra; file {os.path.getsize(file) / 1e6:.1f} MB", run)
    for options in ((), ("--most",)):
        row(" ".join(map(str, ("mesh-200, 24 h", *options))), *over_seeds(file, *day, *options))
    file, _ = project(apart(networks.mesh, "national", 1, 45, 1042, 150))
    run = railcap("saturate", file, "--hours", 24)
    row("2,025 stations, 24 h", f"{run['scheduled']} + {run['extra']} extra, bound {run['bound']}, even share {run['even_share']}", run)


def threads():
    """Two threads against one, taking turns so that both meet the same machine."""
    for folder, hours in ((FIXTURES / "mesh-200", 24), (FIXTURES / "mesh-200", 23), (FIXTURES / "nrw-open", 3)):
        saturate = lambda seed, count: railcap("saturate", project(folder)[0], "--hours", hours, "--seed", seed, "--threads", count)
        two, one = zip(*((saturate(seed, 2), saturate(seed, 1)) for seed in SEEDS))
        extra, wall = lambda runs: statistics.mean(run["extra"] for run in runs), lambda runs: statistics.median(run["wall"] for run in runs)
        row(f"{folder.name}, {hours} h, two threads", f"{extra(two):g} extra on average", *two, peer=against("one thread", f"{extra(one):g}", wall(one), max(run["peak"] for run in one), wall(two)))


def fixed():
    """Extra trains round a fixed timetable, which is that of the scheduled trains alone."""
    for folder in (FIXTURES / "nrw-open", networks.corridor("corridor", 1)):
        routes, own = folder / "routes.csv", Path(shutil.copytree(folder, f"fixed-{folder.name}"))
        (own / "routes.csv").write_text(routes.read_text().replace(",yes", ",no"))
        file, _ = project(own)
        railcap("saturate", file)
        railcap("export", file, own, "--run", 1)
        shutil.copy(routes, own)
        file, _ = project(own)
        for options in ((), ("--prove",)):
            result = over_seeds(file, "--keep-timetable", "--hours", 12, "--max-wait", 10, *options)
            row(" ".join((f"{folder.name} kept, 12 h, --max-wait 10", *options)), *result)


def compression():
    folder = networks.blocking("paper", 1, 49, 585, 60)
    file, _ = project(folder)
    runs = [railcap("compress", file) for _ in SEEDS]
    engine = statistics.median(run["engine_s"] for run in runs)
    answer, *cost = apart(measured, peers.dense_product, folder)
    row("compress 49 trains, 585 resources", f"{runs[0]['occupation_s']} s; engine {engine * 1e3:.2f} ms", *runs, peer=against("dense product", answer, *cost, engine))
    for trains in (2_000, 20_000):
        file, imported = project(apart(networks.blocking, f"blocks{trains}", 1, trains, trains // 4, 50))
        run = railcap("compress", file)
        row(f"import {trains * 50:,} blocks", "", imported)
        row(f"compress {trains * 50:,} blocks", f"engine {run['engine_s']:.2f} s", run)


def engines():
    file, _ = project(EXAMPLES / "rodalies")
    run = railcap("flow", file, "--no-sweep")
    answer, *cost = apart(measured, peers.flow_bounds, EXAMPLES / "rodalies", file, 18 * 60)
    figures = lambda run: " / ".join("none" if run[key] is None else f"{run[key]:.2f}" for key in ("lower", "estimate", "upper"))
    row("flow rodalies --no-sweep", figures(run), run, peer=against("HiGHS, the bounds alone", answer, *cost, run["wall"]))
    row("flow rodalies", "with the dwell sweep", railcap("flow", file))
    run = railcap("flow", project(FIXTURES / "mesh-200")[0], "--no-minimums", "--no-sweep")
    row("flow mesh-200 --no-minimums --no-sweep", figures(run), run)
    for case in ("three-lines", "nrw"):
        run = railcap("mfd", project(EXAMPLES / case)[0])
        row(f"mfd {case}", f"{run['capacity']:.2f} an hour, bound {run['bound']:.2f}; {run['scenarios']} scenarios", run)
    file, _ = project(EXAMPLES / "line-356")
    run = railcap("sidings", file)
    values, *cost = apart(measured, peers.sidings, EXAMPLES / "line-356", list(run["variants"]), 10)
    same = sum(values[variant] == value for variant, value in run["variants"].items())
    row("sidings line-356", f"{len(values)} variants, proven: {run['proven']}", run, peer=against("CP-SAT", f"{same} of the same values", *cost, run["wall"]))
    run = railcap("sidings", file, "--build", 2)
    row("sidings line-356 --build 2", f"{len(run['variants'])} variants", run)


def feeds():
    if not DATA.is_dir():
        return print("feeds skipped: there is no real data in ../shared/data", file=sys.stderr)
    file, imported = project(DATA / "gtfs/romania", "--date", "2026-03-11", "--tracks", 2, "--headway", 3)
    row("import the Romanian feed for 2026-03-11 --tracks 2 --headway 3", f"{imported['trains']} trains", imported)
    capital = "Bucureşti Nord Gr.A"
    for at, (a, b) in enumerate([(capital, "Constanţa"), (capital, "Cluj Napoca"), ("Timişoara Nord", capital), ("Iaşi", "Braşov"), ("Arad", "Suceava")]):
        railcap("route", file, f"F{at}", "--from", a, "--to", b, "--return")
    run = railcap("saturate", file, "--keep-timetable", "--hours", 24)
    row("ten long routes round it, 24 h", f"{run['extra']} extra, bound {run['bound']}", run)
    feed = apart(networks.copies, "feed", DATA / "gtfs/romania", 10, ("stop_id", "stop_name", "trip_id", "route_id"), "txt", ("stop_lon",))
    grows("the feed", (DATA / "gtfs/romania", feed), ["import", "compress", "line-capacity --keep-timetable", "export out.xlsx"], "--date", "2026-03-11")


def grows(name, sources, lines, *import_options):
    """Each command on a case, and on one ten times its size."""
    times = {}
    for source in sources:
        file, imported = project(source, *import_options)
        for line in lines:
            command, *words = line.split()
            times.setdefault(line, []).append(imported if command == "import" else railcap(command, file, *words))
    for line, (small, big) in times.items():
        row(f"{name} × 10: {line}", f"{big['wall'] / small['wall']:.0f}× the time", big)


def scale():
    names = ("node", "from", "to", "via", "route", "return", "route_a", "route_b", "node_a", "node_b")
    tenfold = lambda folder: [apart(networks.copies, f"{folder.name}-{times}", folder, times, names) for times in (1, 10)]
    on_a_run = ["show 1 --iteration 1", "verify", "export out --run 1", "report 1 -o out.html", "compare 1 1", "compress --run 1"]
    edits = ["scenario copy base other", "set nodes --add node=new", "route new --from S0000.0 --to S1313.0"]
    grows("mesh-200", tenfold(FIXTURES / "mesh-200"), ["import", "saturate --hours 24", "runs", *on_a_run, *edits, "line-capacity"])
    grows("rodalies", tenfold(EXAMPLES / "rodalies"), ["flow"])
    grows("line-356", tenfold(EXAMPLES / "line-356"), ["sidings"])
    grows("one line of 16 nodes", [networks.branch_line(f"branch{nodes}", 2, nodes) for nodes in (16, 160)], ["sidings"])
    grows("three lines of 10 blocks", [networks.rings(f"rings{lines}", 1, lines, 10) for lines in (3, 30)], ["mfd"])


def keys():
    """From a key to the last byte of its redraw, on mesh-200's day at 160×50."""
    file, _ = project(FIXTURES / "mesh-200")
    railcap("saturate", file, "--hours", 24)
    screen, own = pty.openpty()
    termios.tcsetwinsize(screen, (50, 160))
    environment = {"TERM": "xterm", "LANG": "C.UTF-8", "HOME": os.getcwd()}
    child = subprocess.Popen([PROGRAM, file], stdin=own, stdout=own, stderr=own, env=environment)

    def press(key, quiet=0.04):
        os.write(screen, key.encode())
        began = last = time.perf_counter()
        while select.select([screen], [], [], quiet)[0]:
            # Each frame ends by hiding the cursor.
            if os.read(screen, 1 << 20).endswith(b"\x1b[?25l") and quiet < 0.1:
                return time.perf_counter() - began
        return last - began

    press("", 1.0)
    # The job is the same day in steps of six seconds, which keeps both cores busy.
    for state, start in (("idle", ""), ("while a job runs", "r" + "\t" * 13 + "6s\r")):
        press(start, 0.12)
        times = sorted(press(key) for key in "hhjjhjlk" * 8)
        print(f"| key to redraw, {state} | median {times[32] * 1e3:.1f} ms, worst of 64 {times[-1] * 1e3:.1f} ms | | | |", flush=True)
    child.terminate()
    press("", 0.5)
    child.wait()


if __name__ == "__main__":
    parts = {part.__name__: part for part in (saturation, large, threads, fixed, compression, engines, feeds, scale, keys)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    if "RAILCAP" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    print("| Case | Result | Time | Memory | Peer |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or parts:
            parts[name]()
