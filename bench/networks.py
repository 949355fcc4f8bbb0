"""Seeded generators of test networks, written as railcap's input tables."""

import csv
import heapq
import random
from collections import Counter, defaultdict
from pathlib import Path


def write(folder, **tables):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with open(Path(folder) / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return Path(folder)


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def shortest_paths(neighbours, start):
    paths, frontier = {}, [(0, [start])]
    while frontier:
        length, path = heapq.heappop(frontier)
        if path[-1] not in paths and len(path) < 25:
            paths[path[-1]] = path
            for node, km in neighbours[path[-1]]:
                heapq.heappush(frontier, (length + km, path + [node]))
    return paths


def railway(folder, rng, edges, lines, freight, single_share, capacities, stops=(4, 8)):
    """Lays hourly regional lines and extra freight routes over a graph, leaving each section room to spare."""
    sections, neighbours = {}, defaultdict(list)
    for a, b in edges:
        single = rng.random() < single_share
        km = rng.randint(3, 6) if single else rng.randint(5, 14)
        sections[a, b] = sections[b, a] = dict(single=single, km=km, headway=rng.choice([3, 3, 4]))
        neighbours[a].append((b, km))
        neighbours[b].append((a, km))
    nodes, load = sorted(neighbours), Counter()
    routes = [["route", "type", "per_hour", "extra", "return"]]
    calls = [["route", "seq", "node", "run", "min_dwell", "max_dwell"]]

    def add(name, is_freight):
        for _ in range(50):
            paths = shortest_paths(neighbours, rng.choice(nodes)).values()
            paths = [path for path in paths if stops[0] <= len(path) <= stops[1] + 4 * is_freight]
            path = rng.choice(paths) if paths else []
            legs = [frozenset(leg) for leg in zip(path, path[1:])]
            if path and all(load[leg] < (2 if sections[tuple(leg)]["single"] else 6) + is_freight for leg in legs):
                break
        else:
            return
        load.update(legs)
        for own, back, way in ((name + "a", name + "b", path), (name + "b", name + "a", path[::-1])):
            routes.append([own, "freight" if is_freight else "regional", "" if is_freight else 1, "yes" if is_freight else "no", back])
            for seq, node in enumerate(way):
                run = round(sections[way[seq - 1], node]["km"] * (0.95 if is_freight else 0.7)) + 1 if seq else ""
                calls.append([own, seq + 1, node, run, 0 if is_freight else 1, "" if is_freight else 4])

    for line in range(lines):
        add(f"P{line}", False)
    for route in range(freight):
        add(f"F{route}", True)
    section_rows = [["from", "to", "tracks", "km", "headway", "buffer", "capacity"]]
    for a, b in edges:
        own = sections[a, b]
        capacity = (rng.randint(7, 8) if own["single"] else rng.randint(8, 10)) if capacities else ""
        section_rows.append([a, b, *([1, own["km"], "", ""] if own["single"] else [2, own["km"], own["headway"], 1]), capacity])
    node_rows = [["node", "tracks"]] + [[node, rng.randint(2, 3) + len(neighbours[node]) // 2] for node in nodes]
    return write(folder, nodes=node_rows, sections=section_rows, routes=routes, route_stops=calls)


def chain(stations):
    return [(f"S{at}", f"S{at + 1}") for at in range(stations - 1)]


def corridor(folder, seed, stations=16):
    return railway(folder, random.Random(seed), chain(stations), stations // 2, 3, 0.0, capacities=False)


def single_track(folder, seed, stations=14):
    return railway(folder, random.Random(seed), chain(stations), 3, 5, 1.0, capacities=False)


def mesh(folder, seed, side=8, lines=None, freight=None, capacities=True):
    rng = random.Random(seed)
    name = lambda row, column: f"S{row:02}{column:02}"
    edges = [(name(r, c), name(r, c + 1)) for r in range(side) for c in range(side - 1)]
    edges += [(name(r, c), name(r + 1, c)) for r in range(side - 1) for c in range(side) if c == 0 or rng.random() < 0.65]
    return railway(folder, rng, edges, lines or side * side // 2, freight or side * side // 13, 0.15, capacities)


def open_mesh(folder, seed):
    """With no line capacities, the headways and single track are what bind, and the search is hard."""
    return mesh(folder, seed, capacities=False)


def blocking(folder, seed, trains, resources, blocks_per_train):
    """Trains over runs of neighbouring resources, in either direction, none overlapping another."""
    rng, free, rows = random.Random(seed), [0] * resources, [["train", "resource", "start", "end"]]
    for train in range(trains):
        first = rng.randrange(resources - blocks_per_train + 1)
        way = list(range(first, first + blocks_per_train))[:: rng.choice([1, 1, -1])]
        pace = rng.randint(20, 45)
        start = max(free[resource] - at * pace for at, resource in enumerate(way)) + rng.randint(0, 240)
        for at, resource in enumerate(way):
            free[resource] = start + at * pace + 2 * pace + rng.randint(10, 40)
            rows.append([f"T{train}", f"R{resource}", clock(start + at * pace), clock(free[resource])])
    return write(folder, blocking=rows)


def copies(folder, source, times, renamed, suffix="csv", shifted=()):
    """A case's tables so many times over. Each copy's values in the `renamed` columns get its number."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path in Path(source).glob(f"*.{suffix}"):
        header, *rows = csv.reader(path.open(encoding="utf-8-sig"))

        def cell(column, text, copy):
            if column in renamed and text:
                return "|".join(f"{part}.{copy}" for part in text.split("|"))
            return float(text) + 5 * copy if column in shifted and text else text

        repeats = range(times if set(header) & set(renamed) else 1)
        with open(Path(folder) / path.name, "w", newline="", encoding="utf-8") as file:
            made = ([cell(*pair, copy) for pair in zip(header, row)] for copy in repeats for row in rows)
            csv.writer(file).writerows([header, *made])
    return Path(folder)


def branch_line(folder, seed, nodes):
    """One single-track line with a loop at every third node, and a train each way every hour."""
    rng, names = random.Random(seed), [f"S{at}" for at in range(nodes)]
    runs = [rng.randint(3, 5) for _ in names]
    has_loop = lambda at: at % 3 == 0 or at == nodes - 1
    stops = [["route", "seq", "node", "run", "min_dwell", "max_dwell"]]
    for route, way in (("out", range(nodes)), ("in", range(nodes - 1, -1, -1))):
        for seq, at in enumerate(way):
            stops.append([route, seq + 1, names[at], runs[min(at, way[seq - 1])] if seq else "", 1, ""])
    return write(
        folder,
        nodes=[["node", "kind", "tracks", "crossing"]]
        + [[name, *(("station", 2) if has_loop(at) else ("halt", 1)), 1] for at, name in enumerate(names)],
        sections=[["from", "to", "tracks", "km", "headway"]] + [[a, b, 1, 4, 3] for a, b in chain(nodes)],
        routes=[["route", "per_hour", "weight", "return"], ["out", 1, 1, "in"], ["in", 1, 4, "out"]],
        route_stops=stops,
    )


def rings(folder, seed, lines, blocks):
    """Closed lines, each sharing one block with the next."""
    rng, rows = random.Random(seed), [["line", "seq", "block", "run", "separation"]]
    for line in range(lines):
        shared = {0: f"X{line}", blocks // 2: f"X{line + 1}"}
        rows += [[f"L{line}", at + 1, shared.get(at, f"B{line}.{at}"), f"{rng.randint(60, 180)}s", "60s"] for at in range(blocks)]
    return write(folder, line_blocks=rows)
