#!/usr/bin/env python3
"""Tries the lines of docs/limits.md from both sides, and how soon each engine stops. Prints Markdown rows."""

import signal
import sys
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, product
from pathlib import Path

from measure import ROOT, new_project, railcap, row, run_parts

CAP_BYTES = 2_000_000 * 1024
Files = dict[str, Iterable[str]]


def folder(files: Files) -> Path:
    path = Path(new_project()).with_suffix("")
    path.mkdir()
    for name, lines in files.items():
        with (path / name).open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)
    return path


def table(header: str, rows: Iterable[str]) -> Iterator[str]:
    return chain([header], rows)


def line(nodes: int, tracks: int = 2) -> Files:
    return {
        "nodes.csv": table("node,kind", (f"{at},{'halt' if at % 4 else 'station'}" for at in range(nodes))),
        "sections.csv": table("from,to,tracks,km,speed", (f"{at},{at + 1},{tracks},2,120" for at in range(nodes - 1))),
    }


def route(nodes: int, per_hour: int = 0) -> Files:
    stops = table("route,seq,node", (f"R,{at},{at}" for at in range(nodes)))
    return {"routes.csv": ["route,per_hour,extra", f"R,{per_hour},yes"], "route_stops.csv": stops}


def clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def timetable(trains: int, nodes: int) -> Files:
    """Trains that name only their first and last node."""
    calls = (f"T{at},{end},{clock((at % 1440 + end) * 60)}," for at in range(trains) for end in (0, nodes - 1))
    return line(nodes) | {"timetable.csv": table("train,node,arrival,departure", calls)}


def blocks(rows: int) -> Files:
    cells = (f"T{at // 20},R{at % 997},{clock(at * 2)},{clock(at * 2 + 90)}" for at in range(rows))
    return {"blocking.csv": table("train,resource,start,end", cells)}


def matrix(trains: int, nodes: int) -> Files:
    rows = (",".join([str(node), *(clock((at + node) * 60) for at in range(trains))]) for node in range(nodes))
    return line(nodes) | {"timetable.csv": table(",".join(["Station", *(f"T{at}" for at in range(trains))]), rows)}


def feed(stops: int, expresses: int, more: Files | None = None) -> Files:
    """One train that calls everywhere, and expresses from end to end."""
    local = (f"local,{at},{at},{clock(at * 60)},{clock(at * 60)}" for at in range(stops))
    ends = (f"fast,{at},{at},{clock(at * 59)},{clock(at * 59)}" for at in (0, stops - 1))
    places = (f"{at},S{at},{at // 5000},{at % 5000 / 100}" for at in range(stops))
    return {
        "stops.txt": table("stop_id,stop_name,stop_lat,stop_lon", places),
        "routes.txt": ["route_id,route_type", "r,2"],
        "trips.txt": ["route_id,service_id,trip_id", "r,s,local", "r,s,fast"],
        "calendar_dates.txt": ["service_id,date,exception_type", "s,20260311,1"],
        "stop_times.txt": table("trip_id,stop_id,stop_sequence,arrival_time,departure_time", chain(local, ends)),
        "frequencies.txt": ["trip_id,start_time,end_time,headway_secs", f"fast,0:00:00,{clock(expresses)},1"],
    } | (more or {})


def grid(side: int, corridors: int) -> Files:
    points = list(product(range(side), repeat=2))
    onward = ((x, y, x + dx, y + 1 - dx) for x, y in points for dx in (0, 1))
    sections = (f"{x}-{y},{a}-{b},{3 + (x * 7 + y * 3) % 5},100" for x, y, a, b in onward if max(a, b) < side)
    ends = (f"0-{at % side},{side - 1}-{(at + at // side) % side}" for at in range(corridors))
    return {
        "nodes.csv": table("node,dwell", (f"{x}-{y},1" for x, y in points)),
        "sections.csv": table("from,to,km,speed", sections),
        "corridors.csv": table("from,to", ends),
    }


def rings(lines: int, length: int) -> Files:
    """Lines that each share two blocks with the next."""
    shared = {0: 0, 1: 1, length // 2: 0, length // 2 + 1: 1}
    rows = (
        f"L{own},{at},{f'S{own + (at > 1)}-{shared[at]}' if at in shared else f'B{own}-{at}'},{1 + (own + at) % 3},1"
        for own, at in product(range(lines), range(length))
    )
    return {"line_blocks.csv": table("line,seq,block,run,separation", rows)}


def sparse(name: str, size: int) -> Path:
    with open(name, "wb") as file:
        file.truncate(size)
    return Path(name)


def packed(name: str, part: str, megabytes: int) -> Path:
    with (
        zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(part, "w", force_zip64=True) as file,
    ):
        for _ in range(megabytes):
            file.write(b" " * (1 << 20))
    return Path(name)


def project(source: Files | Path) -> str:
    name = new_project()
    railcap("import", name, source if isinstance(source, Path) else folder(source))
    return name


def refused(case: str, cause: str, *words: object) -> None:
    cost = railcap(*words, exits=(2,), cap_bytes=CAP_BYTES)
    if cause not in str(cost.answer):
        raise RuntimeError(f"{case}: {str(cost.answer)[:500]}")
    row(case, "refused", cost)


def past() -> None:
    """Each limit by each way in, under a cap of 2 GB."""
    rows = 5_000_001
    sources: list[tuple[str, str, Files | Path]] = [
        ("a file", "limit is 2048", sparse("big.csv", 2049 << 20)),
        ("a zip", "limit is 4096", packed("big.zip", "nodes.csv", 4097)),
        ("a workbook", "limit is 200", sparse("big.xlsx", 201 << 20)),
        ("a workbook's texts", "limit is 200", packed("texts.xlsx", "xl/sharedStrings.xml", 201)),
        ("a Netzgrafik file", "limit is 200", sparse("big.json", 201 << 20)),
        ("a line", "1 MB", {"nodes.csv": ["node", "x" * (2 << 20)]}),
        ("a name", "1000 characters", {"nodes.csv": ["node", "x" * 1001]}),
        ("rows", "5000000 rows", {"sections.csv": table("from,to", (f"{at},{at + 1}" for at in range(rows)))}),
        (
            "rows of a feed",
            "100000000",
            feed(2, 1, {"trips.txt": table("route_id,service_id,trip_id", ["r,s,t\n" * 10**6] * 101)}),
        ),
        ("nodes", "100000 nodes", {"nodes.csv": table("node", map(str, range(rows - 2)))}),
        ("nodes of a feed", "100000 nodes", feed(100_001, 1)),
        ("a duration", "366 days", {"nodes.csv": ["node,dwell", "A,367d"]}),
        ("trains", "500000 trains", timetable(2_400_000, 2)),
        ("trains of a feed", "500000", feed(2, 1_600_000)),
        ("calls", "5000000 calls", timetable(400_000, 2000)),
        ("calls of a feed", "5000000", feed(2000, 80_000)),
        ("calls of a matrix", "1000000 calls", matrix(2000, 1000)),
    ]
    for case, cause, source in sources:
        refused(case, cause, "import", new_project(), source if isinstance(source, Path) else folder(source))
    short = project(line(3) | route(3, 3600))
    refused("a horizon", "168", "saturate", short, "--hours", 169)
    refused("a step", "6s", "saturate", short, "--step", "5s")
    refused("threads", "256", "saturate", short, "--threads", 257)
    refused("trains to timetable", "500000", "saturate", short, "--hours", 168)
    long = project(line(4000) | route(4000))
    refused("cells", "200000000", "saturate", long, "--hours", 168, "--step", "6s")
    mesh = project(ROOT / "fixtures/mesh-200")
    refused("the exact model, to solve", "12000", "saturate", mesh, "--method", "milp", "--hours", 1)
    refused("the exact model, to write", "12000000", "saturate", mesh, "--hours", 168, "--write-model", "m.lp")
    refused("paths", "1000", "flow", project(grid(4, 1)), "--paths", 1001)
    refused("pairs of path and type", "20000", "flow", project(grid(14, 60)), "--paths", 400)
    refused("events", "2000000", "mfd", project(rings(2, 1100)))
    refused("scenarios of a diagram", "1000000", "mfd", project(rings(2, 10)), "--max-scenarios", 1_000_001)
    single = project(line(120, 1) | route(120, 1))
    refused("variants", "20000", "sidings", single, "--build", 3)
    refused("a cycle", "24", "sidings", single, "--cycle", "25h")


def inside() -> None:
    sources: list[tuple[str, Files, str | None]] = [
        ("100,000 nodes", line(100_000) | route(2000), "saturate"),
        ("5 million blocking rows", blocks(5_000_000), "compress"),
        ("500,000 trains with 5 million calls", timetable(500_000, 10), "line-capacity"),
        ("a matrix of a million calls", matrix(1000, 1000), None),
    ]
    for case, files, command in sources:
        name = new_project()
        row(case, "import", railcap("import", name, folder(files)))
        if command:
            row(case, command, railcap(command, name))
    name = project(line(1900) | route(1900))
    cost = railcap("saturate", name, "--hours", 84, "--step", "6s", "--time-limit", "10s", exits=(0, 1))
    row("190 million cells", f"saturate --time-limit 10s: {cost.answer['engine_s']:.1f} s in the engine", cost)
    trains = "L0=999,L1=999"
    row(
        "2 million events",
        "mfd --trains",
        railcap("mfd", project(rings(2, 1000)), "--trains", trains, "--offsets", "L1=0.5"),
    )
    row(
        "19,700 variants",
        "sidings --build 2",
        railcap("sidings", project(line(114, 1) | route(114, 1)), "--build", 2, exits=(0, 1)),
    )


def stopping() -> None:
    """The time from Ctrl-C, and from a time limit, to the end of the command."""
    nrw, mesh, branch = (
        project(ROOT / "fixtures" / case) for case in ("examples/nrw", "mesh-200", "examples/line-356")
    )
    trains = project(timetable(200_000, 10))
    crowded = ",".join(f"L{own}={40 + own % 7}" for own in range(30))
    jobs = {
        "saturate": ("saturate", mesh, "--hours", 23, "--effort", 100, "--what-if"),
        "saturate --method milp": ("saturate", nrw, "--method", "milp", "--hours", 1, "--step", "3min"),
        "compress": ("compress", trains),
        "flow, 12,000 pairs": ("flow", project(grid(14, 60)), "--paths", 200),
        "flow mesh-200": ("flow", mesh, "--no-minimums"),
        "mfd": ("mfd", project(rings(30, 10))),
        "mfd --trains": ("mfd", project(rings(30, 100)), "--trains", crowded, "--effort", 10_000),
        "sidings": ("sidings", branch, "--build", 3),
        "sidings --method milp": ("sidings", branch, "--method", "milp", "--build", 3),
    }
    for case, words in jobs.items():
        interrupted = railcap(*words, exits=(130,), signal_after=(signal.SIGINT, 2.0))
        limited = railcap(*words, "--time-limit", "2s", exits=(0, 1))
        kept = "with" if interrupted.answer["checked"] else "before"
        late = f"{interrupted.seconds - 2:.2f} s after Ctrl-C, {max(0, limited.seconds - 2):.2f} s after its limit"
        row(f"stopping {case}", f"{interrupted.answer['status']} {kept} a result: {late}", limited)


if __name__ == "__main__":
    run_parts((past, inside, stopping), sys.argv[1:])
