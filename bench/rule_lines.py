"""Generates forked lines that have every detailed rule at once, in whole minutes as the CP-SAT peer needs them."""

import csv
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

Row = dict[str, object]
TYPES = ("regional", "freight")


@dataclass
class Layout:
    """A double-track main line, and a single-track branch that leaves it at the junction J."""

    west: list[str]
    east: list[str]
    branch: list[str]
    halts: set[str]


def write(folder: Path, name: str, rows: Sequence[Row]) -> None:
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        writer.writerows(rows)


def nodes(rng: random.Random, layout: Layout) -> list[Row]:
    side = rng.choice([-1, 1])
    rows: list[Row] = [
        {"node": "J", "kind": "junction", "crossing": 1, "lat": 50, "lon": 8, "flat_margin": rng.randint(2, 4)}
    ]
    arms = ((layout.west[::-1], 0.0, -0.1), (layout.east, 0.0, 0.1), (layout.branch, 0.05 * side, 0.05))
    for arm, north, east in arms:
        for steps, node in enumerate(arm, 1):
            row: Row = {"node": node, "kind": "station", "lat": 50 + north * steps, "lon": 8 + east * steps}
            if node in layout.halts:
                row["kind"] = "halt"
            elif node != arm[-1]:
                row |= {
                    "tracks": rng.randint(2, 3),
                    "length": rng.choice([600, 800]),
                    "reoccupation": rng.randint(1, 3),
                }
                if node in layout.branch:
                    row |= {"crossing": 1, "arrival_gap": rng.randint(1, 3)}
            rows.append(row)
    return rows


def sections(rng: random.Random, layout: Layout) -> list[Row]:
    main = list(pairwise([*layout.west, "J", *layout.east]))
    absolute = rng.choice(main)
    rows: list[Row] = [
        {"from": a, "to": b, "tracks": 2, "headway": rng.randint(4, 6), "block_margin": 1 if (a, b) == absolute else ""}
        for a, b in main
    ]
    return rows + [
        {"from": a, "to": b, "tracks": 1, "following": rng.randint(3, 6)} for a, b in pairwise(["J", *layout.branch])
    ]


def routes(rng: random.Random, layout: Layout) -> tuple[list[Row], list[Row]]:
    """A regional train an hour each way on both lines, and freight routes beside them."""
    runs: dict[frozenset[str], int] = {}
    listed: list[Row] = []
    stops: list[Row] = []
    for line, arm in (("main", layout.east), ("branch", layout.branch)):
        way = [*layout.west, "J", *arm]
        for train_type in TYPES:
            is_freight = train_type == "freight"
            for direction, path in (("out", way), ("in", way[::-1])):
                name = f"{train_type}-{line}-{direction}"
                listed.append(
                    {
                        "route": name,
                        "type": train_type,
                        "per_hour": int(not is_freight),
                        "extra": "yes" if is_freight else "no",
                    }
                )
                for seq, node in enumerate(path):
                    run = runs.setdefault(frozenset(path[seq - 1 : seq + 1]), rng.randint(3, 7)) + 2 * is_freight
                    passes = node == "J" or (is_freight and (node in layout.halts or node in (path[0], path[-1])))
                    least, most = (0, 0) if passes else (0, "") if is_freight else (1, 6)
                    stops.append(
                        {
                            "route": name,
                            "seq": seq + 1,
                            "node": node,
                            "run": run if seq else "",
                            "min_dwell": least,
                            "max_dwell": most,
                        }
                    )
    return listed, stops


def forked_line(folder: Path, seed: int) -> Path:
    rng = random.Random(seed)
    branch = [f"B{at}" for at in range(rng.randint(3, 4))]
    layout = Layout(["W1", "W0"], [f"E{at}" for at in range(rng.randint(1, 2))], branch, {branch[1]})
    folder.mkdir()
    write(folder, "nodes", nodes(rng, layout))
    write(folder, "sections", sections(rng, layout))
    listed, stops = routes(rng, layout)
    write(folder, "routes", listed)
    write(folder, "route_stops", stops)
    write(folder, "train_types", [{"type": "freight", "length": 700}, {"type": "regional", "length": 150}])
    everywhere: Row = {"leader": "regional", "follower": "freight", "headway": rng.randint(3, 4)}
    on_one: Row = {"from": "W1", "to": "W0", "leader": "freight", "follower": "regional", "headway": rng.randint(7, 9)}
    write(folder, "headways", [everywhere, on_one])
    merging: Row = {
        "node": "J",
        "from_a": "B0",
        "to_a": "W0",
        "from_b": "E0",
        "to_b": "W0",
        "margin": rng.randint(4, 7),
    }
    at_platform: Row = {"node": "W0", "to_a": "J", "from_b": "J", "margin": rng.randint(1, 2)}
    write(folder, "junctions", [merging, at_platform])
    write(folder, "settings", [{"key": "drive_on", "value": rng.choice(["left", "right"])}])
    return folder
