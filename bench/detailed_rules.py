#!/usr/bin/env python3
"""Saturates under the detailed rules beside the CP-SAT peer, and times the Romanian benchmark with all of them."""

import importlib
import sys
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

from imports import read_rows
from measure import DATA, ROOT, Measured, median_of, new_project, railcap, row, run_parts
from rule_lines import Row, forked_line, write

CASES = ROOT / "fixtures/rules"
PEER_SECONDS = 120
LINE_SEEDS = range(100, 104)
CAPITAL = "Bucureşti Nord Gr.A"
LONG_ROUTES = [
    (CAPITAL, "Constanţa"),
    (CAPITAL, "Cluj Napoca"),
    ("Timişoara Nord", CAPITAL),
    ("Iaşi", "Braşov"),
    ("Arad", "Suceava"),
]

Timetable = list[tuple[str, bool, list[tuple[str, int, int]]]]


def load_peer() -> Any:
    sys.path.insert(0, str(ROOT.parent / "shared/peers"))
    sys.dont_write_bytecode = True
    return importlib.import_module("rules")


def final_timetable(project: str, run: int) -> Timetable:
    """In whole minutes, as the peer takes it."""
    trains: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
    kinds: dict[str, tuple[str, bool]] = {}
    railcap("export", project, f"{project}.out", "--run", run)
    for call in read_rows(Path(f"{project}.out/timetable.csv")):
        arrival, departure = (
            int(call[key].split(":")[0]) * 60 + int(call[key].split(":")[1]) for key in ("arrival", "departure")
        )
        trains[call["train"]].append((call["node"], arrival, departure))
        kinds[call["train"]] = (call["route"], call["extra"] == "yes")
    return [(*kinds[train], calls) for train, calls in trains.items()]


def beside_peer(name: str, folder: Path) -> None:
    peer = load_peer()
    railway = peer.Railway(str(folder))
    project = new_project()
    railcap("import", project, folder)
    own = median_of(3, partial(railcap, "saturate", project, "--hours", 1, "--most"))
    broken = peer.violations(railway, final_timetable(project, own.answer["run"]), 1)
    began = time.perf_counter()
    status, trains, _ = peer.cpsat(railway, 1, PEER_SECONDS)
    theirs = f"CP-SAT: {sum(train[1] for train in trains)}, {status.lower()}, in {time.perf_counter() - began:.3g} s"
    row(name, f"{own.answer['extra']} extra, bound {own.answer['bound']}, {len(broken)} violations. {theirs}", own)


def cases() -> None:
    for folder in sorted(CASES.iterdir()):
        beside_peer(folder.name, folder)


def lines() -> None:
    for seed in LINE_SEEDS:
        beside_peer(f"forked line {seed}", forked_line(Path(f"line-{seed}"), seed))


def fill_in_every_rule(folder: Path) -> None:
    nodes, sections = (read_rows(folder / f"{name}.csv") for name in ("nodes", "sections"))
    neighbours: dict[str, list[str]] = defaultdict(list)
    for section in sections:
        neighbours[section["from"]].append(section["to"])
        neighbours[section["to"]].append(section["from"])
    place = {node["node"]: (node["lat"], node["lon"]) for node in nodes}
    junctions: list[Row] = []
    for node in nodes:
        near = neighbours[node["node"]]
        node.update(length="750", arrival_gap="1", reoccupation="1", tracks=node.get("tracks") or "4")
        if len(near) > 2:
            junctions.append({"node": node["node"], "from_a": near[0], "to_b": near[1], "margin": 2})
            if all(place[other][0] and place[other] != place[node["node"]] for other in near) and node["lat"]:
                node["flat_margin"] = "2"
    for at, section in enumerate(sections):
        section.update(following="4" if section["tracks"] == "1" else "", block_margin="1" if at % 10 == 0 else "")
    types = ("freight", "regional")
    write(folder, "nodes", [dict(node) for node in nodes])
    write(folder, "sections", [dict(section) for section in sections])
    write(folder, "junctions", junctions)
    write(folder, "train_types", [{"type": "freight", "length": 700}, {"type": "regional", "length": 150}])
    write(
        folder,
        "headways",
        [{"leader": a, "follower": b, "headway": 4 if a == "freight" else 3} for a in types for b in types],
    )


def saturated_day(project: str) -> Measured:
    return railcap("saturate", project, "--keep-timetable", "--hours", 24, "--facts", 0)


def romania() -> None:
    project = new_project()
    railcap("import", project, DATA / "gtfs/romania", "--date", "2026-03-11", "--tracks", 2, "--headway", 3)
    for at, (start, end) in enumerate(LONG_ROUTES):
        railcap("route", project, f"F{at}", "--from", start, "--to", end, "--return")
    blank = saturated_day(project)
    row("ten Romanian routes, no detailed rules", f"{blank.answer['extra']} extra", blank)
    railcap("export", project, "romania")
    fill_in_every_rule(Path("romania"))
    project = new_project()
    railcap("import", project, "romania")
    filled = saturated_day(project)
    growth = f"{filled.seconds / blank.seconds:.1f}× the time, {filled.peak_mb / blank.peak_mb:.1f}× the memory"
    row("the same with every rule", f"{filled.answer['extra']} extra; {growth}", filled)


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("there is no real data in ../shared/data")
    run_parts((cases, lines, romania), sys.argv[1:])
