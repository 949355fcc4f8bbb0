#!/usr/bin/env python3
"""How close saturation, flow and the fundamental diagram come to their bounds, and how sidings grows with its line."""

import importlib
import random
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from detailed_rules import load_peer
from imports import read_rows
from measure import DATA, ROOT, Measured, median_of, new_project, railcap, row, run_parts
from rule_lines import Row, forked_line, write

FIXTURES = ROOT / "fixtures"
DETAILED_COLUMNS = {"length", "reoccupation", "arrival_gap", "flat_margin", "block_margin", "following"}
CAPITAL = "Bucureşti Nord Gr.A"
ROUTES = {
    "the ten routes": [
        (CAPITAL, "Constanţa"),
        (CAPITAL, "Cluj Napoca"),
        ("Timişoara Nord", CAPITAL),
        ("Iaşi", "Braşov"),
        ("Arad", "Suceava"),
    ],
    "eight on single track": [
        ("Braşov", "Satu Mare"),
        ("Arad", "Baia Mare"),
        ("Piteşti", "Deva"),
        ("Galaţi", "Târgu Mureş"),
    ],
    "eight others": [
        ("Sibiu", "Braşov"),
        ("Dej Călători", "Vatra Dornei"),
        ("Buzău", "Vaslui"),
        ("Timişoara Nord", "Oradea"),
    ],
}


def untyped(module: str) -> Any:
    return importlib.import_module(module)


def apart(work: Callable[[], Any]) -> Any:
    """In a process of its own, because a peer's memory would count towards railcap's later runs."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(work).result()


def gap(cost: Measured) -> str:
    extra, bound = cost.answer["extra"], cost.answer["bound"]
    checked = "checked" if cost.answer["bound_checked"] else "not checked"
    return f"{extra} extra, bound {bound} ({checked}), gap {1 - extra / bound:.1%}"


def imported(folder: Path) -> str:
    project = new_project()
    railcap("import", project, folder)
    return project


def plain_fork(folder: Path, seed: int) -> Path:
    """A forked line with none of the detailed rules."""
    forked_line(folder, seed)
    for table in ("headways", "junctions", "train_types"):
        (folder / f"{table}.csv").unlink()
    for table in ("nodes", "sections"):
        rows = read_rows(folder / f"{table}.csv")
        write(folder, table, [{key: own[key] for key in own if key not in DETAILED_COLUMNS} for own in rows])
    return folder


def short_line(folder: Path, seed: int) -> Path:
    """Four to six stations, some single track, and a regional train and a freight route each way."""
    rng = random.Random(seed)
    names = [f"S{at}" for at in range(rng.randint(4, 6))]
    runs = {frozenset(pair): rng.randint(3, 8) for pair in pairwise(names)}
    routes: list[Row] = []
    stops: list[Row] = []
    for kind, slower in (("regional", 0), ("freight", rng.randint(1, 3))):
        for direction, way in (("out", names), ("in", names[::-1])):
            name = f"{kind}-{direction}"
            routes.append({"route": name, "type": kind, "per_hour": int(not slower), "extra": int(slower > 0)})
            for seq, node in enumerate(way):
                run = runs[frozenset(way[seq - 1 : seq + 1])] + slower if seq else ""
                dwells: Row = {"min_dwell": 0} if slower else {"min_dwell": 1, "max_dwell": 5}
                stops.append({"route": name, "seq": seq + 1, "node": node, "run": run} | dwells)
    folder.mkdir()
    write(folder, "nodes", [{"node": name, "tracks": rng.randint(2, 3), "crossing": 1} for name in names])
    sections: list[Row] = [
        {"from": a, "to": b, "tracks": rng.choice([1, 2, 2]), "headway": rng.randint(3, 6)} for a, b in pairwise(names)
    ]
    write(folder, "sections", sections)
    write(folder, "routes", routes)
    write(folder, "route_stops", stops)
    return folder


def by_cp_sat(folder: Path) -> tuple[int, bool, float]:
    """In 10 s: its extra trains, whether they are proven the most, and its seconds."""
    peer = load_peer()
    began = time.perf_counter()
    status, trains, _ = peer.cpsat(peer.Railway(str(folder)), 1, 10)
    return sum(train[1] for train in trains or []), status == "OPTIMAL", time.perf_counter() - began


def family(name: str, make: Callable[[Path, int], Path], seeds: range) -> None:
    most: list[Measured] = []
    proofs: list[Measured] = []
    theirs: list[tuple[int, bool, float]] = []
    for seed in seeds:
        folder = make(Path(f"{make.__name__}-{seed}"), seed)
        project = imported(folder)
        theirs.append(apart(partial(by_cp_sat, folder)))
        most.append(railcap("saturate", project, "--hours", 1, "--most"))
        proofs.append(railcap("saturate", project, "--hours", 1, "--most", "--prove", "--time-limit", "10s"))
    proven = [proof.answer["optimal"] for proof in proofs]
    short = sum(own.answer["extra"] < proof.answer["extra"] for own, proof in zip(most, proofs, strict=True))
    usual = statistics.median(proof.seconds for proof in proofs)
    result = f"{sum(proven)} proven, in a median of {usual:.2g} s; --most alone finds fewer on {short}"
    more = sum(trains > own.answer["extra"] for (trains, _, _), own in zip(theirs, most, strict=True))
    their_time = statistics.median(seconds for _, _, seconds in theirs)
    result += f". CP-SAT proves {sum(own[1] for own in theirs)}, in {their_time:.2g} s, and finds more on {more}"
    row(f"{len(seeds)} {name}", result, max(proofs, key=lambda proof: proof.seconds))


def small_lines() -> None:
    cases = {"missed": ["--hours", "2", "--rules", "published"], "fork": ["--hours", "1", "--prove"]}
    for case, words in cases.items():
        own = median_of(3, partial(railcap, "saturate", imported(FIXTURES / "hard" / case), "--most", *words))
        row(f"{case} --most {' '.join(words)}", f"{own.answer['extra']} extra, bound {own.answer['bound']}", own)
    family("forked lines", plain_fork, range(600, 610))
    family("lines of four to six stations", short_line, range(600, 660))


def families() -> None:
    for words in ([], ["--most"]):
        own = railcap("saturate", imported(FIXTURES / "nrw-open"), *words)
        row(" ".join(["nrw-open", *words]), gap(own), own)
    for kind in ("corridor", "mesh", "open_mesh", "single_track"):
        make = getattr(untyped("networks"), kind)
        runs = [railcap("saturate", imported(make(f"{kind}{seed}", seed)), "--most") for seed in (1, 2, 11, 12, 13, 14)]
        counts = ", ".join(f"{own.answer['extra']} of {own.answer['bound']}" for own in runs)
        worst = max(1 - own.answer["extra"] / own.answer["bound"] for own in runs)
        checked = sum(own.answer["bound_checked"] for own in runs)
        result = f"{counts}; worst gap {worst:.1%}; {checked} bounds checked"
        row(f"six of {kind.replace('_', ' ')}, --most", result, max(runs, key=lambda own: own.seconds))


def country() -> None:
    for name, ends in ROUTES.items():
        project = new_project()
        railcap("import", project, DATA / "gtfs/romania", "--date", "2026-03-11", "--tracks", 2, "--headway", 3)
        railcap("import", project, DATA / "romania-track")
        for number, (start, end) in enumerate(ends):
            railcap("route", project, f"F{number}", "--from", start, "--to", end, "--return")
        for words in ([], ["--most", "--prove", "--time-limit", "1min"]):
            own = railcap("saturate", project, "--hours", 24, "--facts", 0, *words)
            row(" ".join([f"Romania, {name}", *words]), gap(own), own)


def by_highs(project: str) -> list[tuple[list[float], float]]:
    return [untyped("peers").flow_bounds(FIXTURES / "examples/rodalies", project, 18 * 60) for _ in range(9)]


def flow() -> None:
    rodalies = imported(FIXTURES / "examples/rodalies")
    own = median_of(9, partial(railcap, "flow", rodalies, "--no-sweep", "--tolerance", 1))
    highs = apart(partial(by_highs, rodalies))
    theirs = f"HiGHS: {highs[0][0]} in {statistics.median(run[1] for run in highs):.3g} s"
    row("rodalies --tolerance 1", f"bounds {own.answer['lower']:.2f} and {own.answer['upper']:.2f}. {theirs}", own)
    cases = [("examples/rodalies", []), ("examples/rodalies", ["--no-minimums"]), ("mesh-200", ["--no-minimums"])]
    for case, words in cases:
        own = median_of(3, partial(railcap, "flow", imported(FIXTURES / case), "--no-sweep", *words))
        result = f"direct {own.answer['direct']:.2f}, residual {own.answer['direct_residual']:.0e}"
        row(" ".join([Path(case).name, *words]), f"{result}; estimate {own.answer['estimate']:.2f}", own)


def diagrams() -> None:
    cases = {case: FIXTURES / "examples" / case for case in ("three-lines", "line-356", "nrw")}
    cases |= {f"thirty lines, seed {seed}": untyped("networks").rings(f"rings{seed}", seed, 30, 10) for seed in (1, 11)}
    for case, folder in cases.items():
        own = railcap("mfd", imported(folder))
        found = own.answer
        row(case, f"{found['capacity']:.2f} an hour with {found['efficient_trains']}, bound {found['bound']:.2f}", own)


def long_lines() -> None:
    for seed in (2, 11, 12, 13, 14):
        lines = [imported(untyped("networks").branch_line(f"branch{seed}-{nodes}", seed, nodes)) for nodes in (16, 160)]
        short, long = (median_of(3, partial(railcap, "sidings", line)) for line in lines)
        result = f"{long.seconds / short.seconds:.0f}× the time of 16 nodes; proven: {long.answer['proven']}"
        row(f"sidings on 160 nodes, seed {seed}", result, long)


if __name__ == "__main__":
    run_parts((small_lines, families, country, flow, diagrams, long_lines), sys.argv[1:])
