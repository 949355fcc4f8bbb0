#!/usr/bin/env python3
"""Times punctuality beside a NumPy propagation, and sets its knock-on delay beside STRELE's waiting."""

import math
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from imports import read_rows
from maps import seconds_of
from measure import DATA, Measured, median_of, new_project, railcap, row, run_parts
from rule_lines import Row, write

DAYS = 1000


def romania(*words: object) -> str:
    project = new_project()
    railcap("import", project, DATA / "gtfs/romania", "--date", "2026-03-11", *words)
    return project


def played(project: str, *words: object) -> Measured:
    return railcap("punctuality", project, *words)


def figures(cost: Measured) -> str:
    return f"{cost.answer['punctuality']:.1%} punctual, knock-on {cost.answer['knock_on_s']:.0f} s"


def speed() -> None:
    project = romania()
    for dispatch, days in (("planned", DAYS), ("planned", 10 * DAYS), ("rank", DAYS // 10), ("rank", DAYS)):
        cost = median_of(
            3 if dispatch == "planned" else 1, partial(played, project, "--dispatch", dispatch, "--days", days)
        )
        row(f"Romania, {days} days, {dispatch}", figures(cost), cost)


@dataclass
class Graph:
    """Each edge is the event waited for, the one that waits, and the slack in seconds."""

    edges: list[tuple[int, int, int]]
    times: list[int]
    firsts: list[int]
    lasts: list[int]


def graph_of(folder: Path) -> Graph:
    """For double track with one headway, and no track counts. Neighbours on a line keep their order."""
    least_dwells = {(own["route"], int(own["seq"])): own["min_dwell"] for own in read_rows(folder / "route_stops.csv")}
    trains: dict[str, list[dict[str, str]]] = defaultdict(list)
    for call in read_rows(folder / "timetable.csv"):
        trains[call["train"]].append(call)
    graph = Graph([], [], [], [])
    entries: dict[tuple[str, str], list[int]] = defaultdict(list)
    for calls in trains.values():
        graph.firsts.append(len(graph.times))
        for seq, call in enumerate(calls, 1):
            arrival = len(graph.times)
            graph.times += [seconds_of(call["arrival"]), seconds_of(call["departure"])]
            if seq > 1:
                graph.edges.append((arrival - 1, arrival, (graph.times[arrival] - graph.times[arrival - 1]) // 20))
                entries[calls[seq - 2]["node"], call["node"]].append(arrival - 1)
            text = least_dwells[call["route"], seq]
            least = int(text[:-1]) if text.endswith("s") else 60 * int(text)
            spare = max(0, graph.times[arrival + 1] - graph.times[arrival] - least)
            graph.edges.append((arrival, arrival + 1, spare if seq > 1 else 0))
        graph.lasts.append(len(graph.times) - 2)
    for line in entries.values():
        line.sort(key=lambda event: (graph.times[event], graph.times[event + 1]))
        for leader, follower in pairwise(line):
            gaps = [graph.times[follower + end] - graph.times[leader + end] for end in (0, 1)]
            if min(gaps) > 0:
                graph.edges += [(leader + end, follower + end, max(0, gaps[end] - 180)) for end in (0, 1)]
    return graph


def in_levels(graph: Graph) -> list[np.ndarray]:
    """Edges in groups that can each be applied at once: none waits for its own group, and no two for one event."""
    levels = [0] * len(graph.times)
    groups: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for edge in sorted(graph.edges, key=lambda own: (graph.times[own[1]], own[1], graph.times[own[0]])):
        levels[edge[1]] = max(levels[edge[0]], levels[edge[1]]) + 1
        groups[levels[edge[1]]].append(edge)
    return [np.array(groups[level], dtype=np.int32).T for level in sorted(groups)]


def numpy_propagation(graph: Graph) -> tuple[float, float]:
    """The punctuality, and the seconds that drawing and propagating took. Days and edges are both vectorised."""
    levels = in_levels(graph)
    began = time.perf_counter()
    draw = np.random.default_rng(1)
    shape = (len(graph.firsts), DAYS)
    late = np.zeros((len(graph.times), DAYS), dtype=np.int32)
    late[graph.firsts] = draw.exponential(270, shape) * (draw.random(shape) < 0.6)
    for leaders, followers, slacks in levels:
        late[followers] = np.maximum(late[followers], late[leaders] - slacks[:, None])
    return float((late[graph.lasts] < 360).mean()), time.perf_counter() - began


def beside_numpy() -> None:
    project = romania("--tracks", 2, "--headway", 3)
    railcap("set", project, "settings", "timetable_period", "--remove")
    railcap("set", project, "routes", "--all", "type=regional")
    railcap("export", project, "double")
    share, seconds = min((numpy_propagation(graph_of(Path("double"))) for _ in range(3)), key=lambda own: own[1])
    one, many = (median_of(3, partial(played, project, "--dispatch", "planned", "--days", n * DAYS)) for n in (1, 21))
    own = (many.seconds - one.seconds) / 20
    theirs = f"NumPy: {share:.1%} in {seconds:.2f} s, {seconds / own:.1f}× as long"
    row(
        "Romania on double track",
        f"{one.answer['punctuality']:.1%}, and {own:.3f} s for each {DAYS} days. {theirs}",
        one,
    )


def limited_saturation() -> None:
    project = new_project()
    railcap("import", project, DATA / "gtfs/caltrain", "--date", "2017-08-02")
    railcap("route", project, "F", "--from", "San Francisco Caltrain", "--to", "San Jose Diridon Caltrain", "--return")
    window = ("--from", "09:00", "--hours", 6)
    most = railcap("saturate", project, *window, "--facts", 0).answer["extra"]
    for dispatch in ("planned", "rank"):
        cost = railcap("saturate", project, *window, "--dispatch", dispatch, "--punctuality-loss", "2%")
        losses = []
        for seed in range(101, 106):
            days = ("--dispatch", dispatch, "--seed", seed)
            before = played(project, *window, *days).answer["punctuality"]
            losses.append(before - played(project, "--run", cost.answer["run"], *days).answer["scheduled_punctuality"])
        fresh = f"five fresh seeds lose {100 * min(losses):.2f} to {100 * max(losses):.2f} points"
        row(
            f"Caltrain, 2 points, {dispatch}",
            f"{cost.answer['extra']} extra, against {most} with no limit; {fresh}",
            cost,
        )


def plain_line(per_hour: int, draw: np.random.Generator | None) -> str:
    """A day of like trains on one section with a headway of 3 min, evenly spaced or with random buffers."""
    trains = 24 * per_hour
    buffers = draw.dirichlet(np.ones(trains)) if draw else np.full(trains, 1 / trains)
    starts = np.cumsum(180 + buffers * (86_400 - 180 * trains)).astype(int)
    calls: list[Row] = []
    for number, start in enumerate(starts):
        for node, at in (("A", start), ("B", start + 600)):
            clock = f"{at // 3600}:{at // 60 % 60:02}:{at % 60:02}"
            calls.append({"train": f"T{number}", "node": node, "arrival": clock, "departure": clock})
    folder = Path(new_project()).with_suffix("")
    folder.mkdir()
    write(folder, "nodes", [{"node": "A"}, {"node": "B"}])
    write(folder, "sections", [{"from": "A", "to": "B", "headway": 3}])
    write(folder, "settings", [{"key": "timetable_period", "value": "24h"}])
    write(folder, "timetable", calls)
    project = new_project()
    railcap("import", project, folder)
    return project


def beside_strele() -> None:
    for per_hour in (4, 8, 12):
        even, random = plain_line(per_hour, None), plain_line(per_hour, np.random.default_rng(per_hour))
        quality = railcap("line-capacity", even).answer["sections"][0]["quality"]
        waiting = quality * 0.260 * math.exp(-1.3) * 3600 / per_hour
        runs = [
            played(project, "--recovery", 0, "--dispatch", order)
            for project in (random, even)
            for order in ("rank", "planned")
        ]
        found = [f"{run.answer['knock_on_s']:.0f}" for run in runs]
        words = f"STRELE {waiting:.0f} s; random buffers {found[0]} s by rank and {found[1]} s planned; even ones {found[2]} and {found[3]} s"
        row(f"{per_hour} trains an hour", words, runs[0])


if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit("there is no real data in ../shared/data")
    run_parts((speed, beside_numpy, limited_saturation, beside_strele), sys.argv[1:])
