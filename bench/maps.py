#!/usr/bin/env python3
"""Imports maps and working timetables, and prints Markdown rows of accuracy, time and peak memory."""

import statistics
import subprocess
import sys
import time
from collections import defaultdict
from functools import partial
from itertools import pairwise
from pathlib import Path

from imports import TER_DAY, read_rows
from large_sources import write_cif, write_pbf
from measure import DATA, Measured, median_of, new_project, railcap, row, run_parts
from rule_lines import write

Sections = dict[frozenset[str], dict[str, str]]

# A regional multiple unit. These were chosen before the comparison, and not fitted to it.
REGIONAL = {"type": "unit", "speed": 160, "acceleration": 0.5, "deceleration": 0.5}
SUPPLEMENT = "7%"


def sections_of(project: str) -> Sections:
    railcap("export", project, f"{project}.out")
    return {frozenset((own["from"], own["to"])): own for own in read_rows(Path(f"{project}.out/sections.csv"))}


def agreement(found: Sections, truth: Path) -> str:
    """The truth knows only single and double track. A section that is missing counts as wrong."""
    known = read_rows(truth)
    tracks = lengths = 0
    for section in known:
        own = found.get(frozenset((section["from"], section["to"])), {})
        km = float(section["km"])
        tracks += min(2, int(own.get("tracks") or 0)) == int(section["tracks"])
        lengths += abs(float(own.get("km") or "inf") - km) <= max(0.05 * km, 0.2)
    return f"of {len(known)} sections, {tracks} have the right tracks and {lengths} the right length"


def brittany() -> tuple[str, Measured]:
    project = new_project()
    railcap("import", project, DATA / "gtfs/ter.zip", "--date", TER_DAY)
    return project, railcap("import", project, DATA / "osm/brittany/railway.geojson")


def maps() -> None:
    folder = DATA / "osm/schleswig-holstein"
    project = new_project()
    railcap("import", project, folder / "tables")
    cost = railcap("import", project, folder / "railway.geojson")
    row("Schleswig-Holstein against DB's register", agreement(sections_of(project), folder / "register.csv"), cost)
    project, cost = brittany()
    row("Brittany over the TER feed", agreement(sections_of(project), DATA / "osm/brittany/tracks.csv"), cost)
    cost = railcap("import", new_project(), DATA / "osm/cologne.osm.pbf")
    found = cost.answer["map"]
    row("Cologne alone", f"{found['nodes']} nodes, {found['km']:.0f} km, {found['loops']} loops", cost)


def seconds_of(clock: str) -> int:
    return sum(int(part) * size for part, size in zip(clock.split(":"), (3600, 60, 1), strict=False))


def timetabled_runs(folder: Path, sections: Sections) -> dict[tuple[str, ...], float]:
    """The median time from one stop to the next, for each way that lies wholly on mapped lengths and speeds."""
    stops: dict[str, list[bool]] = defaultdict(list)
    for stop in read_rows(folder / "route_stops.csv"):
        stops[stop["route"]].append(not stop["max_dwell"])
    trains: dict[str, list[dict[str, str]]] = defaultdict(list)
    for call in read_rows(folder / "timetable.csv"):
        trains[call["train"]].append(call)
    runs: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for calls in trains.values():
        stands = [at for at, stands_there in enumerate(stops[calls[0]["route"]]) if stands_there]
        for first, last in pairwise(stands):
            way = tuple(call["node"] for call in calls[first : last + 1])
            if all("speed" in sections[frozenset(pair)]["mapped"] for pair in pairwise(way)):
                runs[way].append(seconds_of(calls[last]["arrival"]) - seconds_of(calls[first]["departure"]))
    return {way: statistics.median(times) for way, times in runs.items()}


def running_times() -> None:
    project, _ = brittany()
    sections = sections_of(project)
    folder = Path(f"{project}.out")
    runs = timetabled_runs(folder, sections)
    mapped = [own for own in sections.values() if "speed" in own["mapped"]]
    track = Path("track")
    track.mkdir()
    write(track, "sections", [{key: own[key] for key in ("from", "to", "km", "speed")} for own in mapped])
    write(track, "nodes", [{"node": node} for node in sorted({own[end] for own in mapped for end in ("from", "to")})])
    write(track, "train_types", [dict(REGIONAL), {"type": "instant", "speed": REGIONAL["speed"]}])
    cases = {
        "speed limits alone": ["--type", "instant"],
        "with starting and braking": ["--type", "unit"],
        f"and a supplement of {SUPPLEMENT}": ["--type", "unit", "--supplement", SUPPLEMENT],
    }
    for case, words in cases.items():
        bare = new_project()
        railcap("import", bare, track)
        errors = []
        for number, (way, timetabled) in enumerate(runs.items()):
            via = [word for node in way[1:-1] for word in ("--via", node)]
            cost = railcap("route", bare, f"R{number}", "--from", way[0], "--to", way[-1], *via, *words)
            errors.append(cost.answer["running_time_s"] / timetabled - 1)
        size = statistics.mean(abs(error) for error in errors)
        row(case, f"{len(errors)} runs; median error {statistics.median(errors):+.1%}, mean size {size:.1%}", cost)


def large_map() -> None:
    path = Path("large.osm.pbf")
    write_pbf(path, 1 << 30)
    began = time.perf_counter()
    subprocess.run(["osmium", "tags-filter", path, "nw/railway", "-o", "filtered.osm.pbf"], check=True)
    peer = time.perf_counter() - began
    cost = railcap("import", new_project(), path)
    found = cost.answer["map"]
    theirs = f"osmium tags-filter takes {peer:.3g} s, and railcap {cost.seconds / peer:.2f}× that"
    row(f"a PBF of {path.stat().st_size >> 20} MB", f"{found['nodes']} nodes, {found['km']:.0f} km; {theirs}", cost)


def imported(source: Path, *words: str) -> Measured:
    return railcap("import", new_project(), source, *words)


def working_timetables() -> None:
    write_cif(Path("large.cif"), 400_000)
    sources = [
        (DATA / "cif/ni-railways.zip", "--date", "2021-07-07"),
        (DATA / "cif/freight-update.cif", "--date", "2020-07-07"),
        (DATA / "railml/zurich-2.2.railml",),
        (Path("large.cif"), "--date", "2026-03-11"),
    ]
    for source, *words in sources:
        cost = median_of(3, partial(imported, Path(str(source)), *map(str, words)))
        misfits = cost.answer["track"]["misfit_share"]
        row(Path(str(source)).name, f"{cost.answer['trains']} trains; {misfits:.1%} misfits", cost)


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("there is no real data in ../shared/data")
    run_parts((maps, running_times, large_map, working_timetables), sys.argv[1:])
