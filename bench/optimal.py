#!/usr/bin/env python3
"""Times the exact search on small lines, flow's direct solution, and the fundamental diagram's search for orders."""

import random
import statistics
import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

from imports import read_rows
from measure import ROOT, Measured, median_of, new_project, railcap, row, run_parts
from rule_lines import Row, forked_line, write

FIXTURES = ROOT / "fixtures"
DETAILED_COLUMNS = {"length", "reoccupation", "arrival_gap", "flat_margin", "block_margin", "following"}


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


def family(name: str, make: Callable[[Path, int], Path], seeds: range) -> None:
    most: list[Measured] = []
    proofs: list[Measured] = []
    for seed in seeds:
        project = imported(make(Path(f"{make.__name__}-{seed}"), seed))
        most.append(railcap("saturate", project, "--hours", 1, "--most"))
        proofs.append(railcap("saturate", project, "--hours", 1, "--most", "--prove", "--time-limit", "10s"))
    proven = [proof.answer["optimal"] for proof in proofs]
    short = sum(own.answer["extra"] < proof.answer["extra"] for own, proof in zip(most, proofs, strict=True))
    usual = statistics.median(proof.seconds for proof in proofs)
    result = f"{sum(proven)} proven, in a median of {usual:.2g} s; --most alone finds fewer on {short}"
    row(f"{len(seeds)} {name}", result, max(proofs, key=lambda proof: proof.seconds))


def small_lines() -> None:
    cases = {"missed": ["--hours", "2", "--rules", "published"], "fork": ["--hours", "1", "--prove"]}
    for case, words in cases.items():
        own = median_of(3, partial(railcap, "saturate", imported(FIXTURES / "hard" / case), "--most", *words))
        row(f"{case} --most {' '.join(words)}", f"{own.answer['extra']} extra, bound {own.answer['bound']}", own)
    family("forked lines", plain_fork, range(500, 510))
    family("lines of four to six stations", short_line, range(500, 530))


def flow() -> None:
    cases = [("examples/rodalies", []), ("examples/rodalies", ["--no-minimums"]), ("mesh-200", ["--no-minimums"])]
    for case, words in cases:
        own = median_of(3, partial(railcap, "flow", imported(FIXTURES / case), "--no-sweep", *words))
        result = f"direct {own.answer['direct']:.2f}, residual {own.answer['direct_residual']:.0e}"
        row(" ".join([Path(case).name, *words]), f"{result}; estimate {own.answer['estimate']:.2f}", own)


def diagrams() -> None:
    for case in ("three-lines", "line-356", "nrw"):
        own = railcap("mfd", imported(FIXTURES / "examples" / case))
        found = own.answer
        row(case, f"{found['capacity']:.2f} an hour with {found['efficient_trains']}, bound {found['bound']:.2f}", own)


if __name__ == "__main__":
    run_parts((small_lines, flow, diagrams), sys.argv[1:])
