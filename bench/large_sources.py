"""Made-up sources of a national size: a map as PBF, and a working timetable as CIF."""

import random
import struct
import zlib
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

NODES_IN_A_BLOCK = 8000
NODES_OF_A_ROAD = 10
TEXTS = ["", "railway", "rail", "station", "name", "highway", "residential", "maxspeed", "120", "service", "siding"]
RAILWAY, RAIL, STATION, NAME, HIGHWAY, RESIDENTIAL, MAXSPEED, SPEED, SERVICE, SIDING = range(1, len(TEXTS))
# A grid of lines, about as long as a large country's railway. Places are in ten-millionths of a degree.
GRID_LINES = 20
STEP = 10_000
STEPS_OF_A_LINE = 6000
STEPS_BETWEEN_STATIONS = 60
SOUTH_WEST = (460_000_000, 60_000_000)

Place = tuple[int, int]


def varint(number: int) -> bytes:
    out = bytearray()
    while number > 127:
        out.append(number & 127 | 128)
        number >>= 7
    return bytes([*out, number])


def field(number: int, value: int | bytes) -> bytes:
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def packed(numbers: Iterable[int]) -> bytes:
    return b"".join(map(varint, numbers))


def differences(numbers: Iterable[int]) -> bytes:
    return packed((b - a) * 2 if b >= a else (a - b) * 2 - 1 for a, b in pairwise([0, *numbers]))


def blob(kind: str, content: bytes) -> bytes:
    body = field(2, len(content)) + field(3, zlib.compress(content, 1))
    header = field(1, kind.encode()) + field(3, len(body))
    return struct.pack(">I", len(header)) + header + body


def block(groups: list[bytes], names: Iterable[str] = ()) -> bytes:
    table = b"".join(field(1, text.encode()) for text in [*TEXTS, *names])
    return blob("OSMData", field(1, table) + b"".join(field(2, group) for group in groups))


def way(number: int, tags: dict[int, int], nodes: bytes) -> bytes:
    return field(3, field(1, number) + field(2, packed(tags)) + field(3, packed(tags.values())) + field(8, nodes))


def railway() -> tuple[dict[Place, str], list[tuple[dict[int, int], list[Place]]]]:
    """Each point with its station's name, and the ways. Double lines run east, and single ones with loops north."""
    points: dict[Place, str] = {}
    ways = []
    for line in range(2 * GRID_LINES):
        runs_east = line < GRID_LINES
        across = (line % GRID_LINES * 300 + 30) * STEP

        def at(step: int, aside: int, east: bool = runs_east, across: int = across) -> Place:
            lat, lon = (across + aside, step * STEP) if east else (step * STEP, across + aside)
            return SOUTH_WEST[0] + lat, SOUTH_WEST[1] + lon

        for start in range(0, STEPS_OF_A_LINE, STEPS_BETWEEN_STATIONS):
            for aside in (0, 400) if runs_east else (0,):
                steps = range(start, start + STEPS_BETWEEN_STATIONS + 1)
                ways.append(({RAILWAY: RAIL, MAXSPEED: SPEED}, [at(step, aside) for step in steps]))
            if not runs_east:
                loop = [at(start + 7, 0), *(at(start + step, 700) for step in range(8, 13)), at(start + 13, 0)]
                ways.append(({RAILWAY: RAIL, SERVICE: SIDING}, loop))
            points[at(start + 10, -900)] = f"Station {line}.{start // STEPS_BETWEEN_STATIONS}"
    return {**{place: "" for _, places in ways for place in places}, **points}, ways


def write_pbf(path: Path, size: int) -> None:
    """Mostly roads, with the railway's nodes and ways spread over all blocks, as they are in a real file."""
    draw = random.Random(1)
    lats, lons = ([start + draw.randrange(200_000) for _ in range(NODES_IN_A_BLOCK)] for start in SOUTH_WEST)
    road_nodes = field(8, differences(lats)) + field(9, differences(lons))
    steps = differences([0, *sorted(draw.sample(range(1, 4000), NODES_OF_A_ROAD - 1))])[1:]

    def road_group(first: int) -> bytes:
        return field(2, field(1, varint(2 * first) + b"\2" * (NODES_IN_A_BLOCK - 1)) + road_nodes)

    blocks = size // len(block([road_group(1)])) * 19 // 20
    points, ways = railway()
    places = list(points)
    ids: dict[Place, int] = {}
    with path.open("wb") as file:
        features = field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes") + field(5, b"Sort.Type_then_ID")
        file.write(blob("OSMHeader", features))
        for number in range(blocks):
            first = 1 + number * 2 * NODES_IN_A_BLOCK
            own = places[number::blocks]
            ids.update((place, first + NODES_IN_A_BLOCK + at) for at, place in enumerate(own))
            names = [points[place] for place in own if points[place]]
            tags = (
                [RAILWAY, STATION, NAME, len(TEXTS) + names.index(points[place]), 0] if points[place] else [0]
                for place in own
            )
            dense = field(1, differences(ids[place] for place in own))
            dense += field(8, differences(lat for lat, _ in own)) + field(9, differences(lon for _, lon in own))
            dense += field(10, packed(tag for own_tags in tags for tag in own_tags))
            file.write(block([road_group(first), field(2, dense)], names))
        number = 0
        while file.tell() < size or ways:
            group = []
            for _ in range(NODES_IN_A_BLOCK):
                number += 1
                first = 1 + draw.randrange(blocks) * 2 * NODES_IN_A_BLOCK + draw.randrange(4000)
                group.append(way(number, {HIGHWAY: RESIDENTIAL}, varint(2 * first) + steps))
            for way_tags, way_places in (ways.pop() for _ in range(min(8, len(ways)))):
                number += 1
                group.append(way(number, way_tags, differences(ids[place] for place in way_places)))
            file.write(block([b"".join(group)]))


LINES = 260
POINTS_OF_A_LINE = 40
POINTS_OF_A_TRAIN = 16
FIRST_DAY = date(2025, 12, 15)


def clock(half_minutes: int) -> str:
    minutes = half_minutes // 2 % 1440
    return f"{minutes // 60:02}{minutes % 60:02}{'H' if half_minutes % 2 else ' '}"


def schedule(train: int, term: str, days: tuple[date, date, str], later: int) -> Iterator[str]:
    yield f"BSN{train:06}{days[0]:%y%m%d}{days[1]:%y%m%d}{days[2]} POO2A{train % 100:02}".ljust(79) + term
    if term == "C":
        return
    line, slot = train % LINES, train // LINES % 96
    first = slot // 2 % 3 * 12
    points = range(first, first + POINTS_OF_A_TRAIN)[:: 1 if slot % 2 else -1]
    now = 660 + slot // 2 * 44 + later
    yield "BX         ZZY"
    for at, point in enumerate(points):
        code = f"L{line:03}P{point:02} "
        if at in (0, POINTS_OF_A_TRAIN - 1):
            yield f"{'LT' if at else 'LO'}{code}{clock(now)}"
        elif point % 3 == 0:
            yield f"LI{code}{clock(now)}{clock(now + 1)}"
            now += 1
        else:
            yield f"LI{code}{' ' * 10}{clock(now)}"
        now += 5 + point % 4


def write_cif(path: Path, schedules: int) -> None:
    """25,000 trains a day over a year. Most schedules are for one week, in place of a permanent one, as in Britain's."""
    draw = random.Random(1)
    trains = LINES * 96
    with path.open("w") as file:
        lines = ["HDTPS.UMADEUP.PD2512151512251200MADEUP1MADEUP0FA151225131226"]
        lines += [f"TIL{n:03}P{p:02}00000000 PLACE {n} {p}" for n in range(LINES) for p in range(POINTS_OF_A_LINE)]
        file.writelines(line.ljust(80) + "\n" for line in lines)
        for number in range(schedules):
            start = FIRST_DAY + timedelta(weeks=draw.randrange(52))
            if number < 3 * trains:
                week = ("1111100", "0000010", "0000001")[number // trains]
                own = schedule(number % trains, "P", (FIRST_DAY, FIRST_DAY + timedelta(weeks=52), week), 0)
            else:
                days = (start, start + timedelta(days=6), draw.choice(["1111100", "0000010", "0000001"]))
                own = schedule(draw.randrange(trains), draw.choice("OOOOC"), days, draw.randrange(8))
            file.writelines(line.ljust(80) + "\n" for line in own)
        file.write("ZZ".ljust(80) + "\n")
