#!/usr/bin/env python3
"""Imports real timetables, and prints Markdown rows of accuracy, time and peak memory."""

import csv
import io
import sys
import zipfile
from collections import Counter
from functools import partial
from pathlib import Path

from measure import DATA, Measured, median_of, new_project, railcap, row, run_parts

TER_DAY = "2019-09-18"
FEEDS = {
    "gtfs/ter.zip": TER_DAY,
    "gtfs/romania": "2026-03-11",
    "gtfs/db-long-distance.zip": "2025-12-04",
    "gtfs/renfe.zip": "2022-09-13",
    "gtfs/metro-north.zip": "2026-08-18",
    "gtfs/caltrain": "2017-08-02",
    "gtfs/wkd.zip": "2023-05-10",
}


def imported(source: Path, day: str) -> Measured:
    return railcap("import", new_project(), source, "--date", day)


def feeds() -> None:
    for name, day in FEEDS.items():
        cost = median_of(3, partial(imported, DATA / name, day))
        track = cost.answer["track"]
        km = " / ".join(f"{track[key]:.0f}" for key in ("single_km", "double_km", "four_track_km"))
        row(Path(name).stem, f"{cost.answer['trains']} trains; {km} km; {track['misfit_share']:.1%} misfits", cost)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def accuracy() -> None:
    """The share of Brittany's mapped km that get the right number of tracks from the timetable alone."""
    project = new_project()
    cost = railcap("import", project, DATA / "gtfs/ter.zip", "--date", TER_DAY)
    railcap("export", project, "ter")
    found = {frozenset((own["from"], own["to"])): int(own["tracks"]) for own in read_rows(Path("ter/sections.csv"))}
    mapped: Counter[int] = Counter()
    right: Counter[int] = Counter()
    for section in read_rows(DATA / "osm/brittany/tracks.csv"):
        tracks = int(section["tracks"])
        metres = round(float(section["km"]) * 1000)
        mapped[tracks] += metres
        if min(2, found.get(frozenset((section["from"], section["to"])), 0)) == tracks:
            right[tracks] += metres
    single, double = (f"{right[tracks] / mapped[tracks]:.1%} of {mapped[tracks] / 1000:.0f}" for tracks in (1, 2))
    row("ter against Brittany's map", f"right: {single} single km, {double} double km", cost)


def side_by_side(feed: Path, times: int) -> Path:
    """A feed so many times over, each copy further east and with ids of its own."""
    folder = Path(f"copies-{times}")
    folder.mkdir()
    own_ids = {"stop_id", "stop_name", "parent_station", "trip_id", "route_id", "block_id"}

    def in_copy(column: str, text: str, copy: int) -> str:
        if text and column in own_ids:
            return f"{text}.{copy}"
        return str(float(text) + 15 * copy) if text and column == "stop_lon" else text

    with zipfile.ZipFile(feed) as archive:
        for name in (name for name in archive.namelist() if name.endswith(".txt") and "MACOSX" not in name):
            with (folder / Path(name).name).open("w", encoding="utf-8", newline="") as file:
                writer = csv.writer(file)
                for copy in range(times):
                    lines = csv.reader(io.TextIOWrapper(archive.open(name), encoding="utf-8-sig"))
                    header = next(lines, [])
                    if copy == 0:
                        writer.writerow(header)
                    if copy == 0 or own_ids & set(header):
                        writer.writerows([in_copy(a, b, copy) for a, b in zip(header, line)] for line in lines)
    return folder


def growth() -> None:
    small, large = (imported(side_by_side(DATA / "gtfs/ter.zip", times), TER_DAY) for times in (1, 10))
    row(
        "ter × 10",
        f"{large.seconds / small.seconds:.0f}× the time, {large.peak_mb / small.peak_mb:.0f}× the memory",
        large,
    )


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("there is no real data in ../shared/data")
    run_parts((feeds, accuracy, growth), sys.argv[1:])
