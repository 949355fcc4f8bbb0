"""The same problems on general solvers. Each returns its answer and the seconds that building and solving took.

They read clean tables with whole minutes, and cover only the rules that the benchmark's cases use.
"""

import csv
import sqlite3
import time
from collections import defaultdict
from itertools import combinations
from pathlib import Path


def table(folder, name):
    path = Path(folder) / f"{name}.csv"
    return list(csv.DictReader(path.open(encoding="utf-8"))) if path.exists() else []


def whole(text, blank=0):
    return int(text) if text else blank


class Railway:
    def __init__(self, folder):
        self.nodes = {row["node"]: row for row in table(folder, "nodes")}
        self.sections = {frozenset((row["from"], row["to"])): row for row in table(folder, "sections")}
        self.routes = table(folder, "routes")
        self.stops = defaultdict(list)
        for row in table(folder, "route_stops"):
            self.stops[row["route"]].append(row)

    def journey(self, model, route, start, latest):
        """A train's arrival, departure and dwell at each stop, as solver terms."""
        calls, clock = [], start
        for stop in self.stops[route]:
            dwell = model.new_int_var(whole(stop["min_dwell"]), whole(stop["max_dwell"], latest), "")
            arrival, departure = clock + whole(stop["run"]), model.new_int_var(0, latest, "")
            model.add(departure == arrival + dwell)
            calls.append((stop, arrival, departure, dwell))
            clock = departure
        return calls


def solve(model, seconds):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None


def saturation(folder, hours, spare_trains, seconds):
    """The most extra trains under the published rules, on CP-SAT."""
    from ortools.sat.python import cp_model

    began, railway, model, end = time.perf_counter(), Railway(folder), cp_model.CpModel(), 60 * hours
    entries, standing, moves, extras = defaultdict(list), defaultdict(list), defaultdict(list), []
    for route in railway.routes:
        name = route["route"]
        scheduled = [(60 * hour, 60 * hour + 59) for hour in range(hours) for _ in range(whole(route["per_hour"]))]
        for windows, optional in ((scheduled, False), ([(0, end)] * spare_trains * (route["extra"] == "yes"), True)):
            trains = [(model.new_int_var(*window, ""), model.new_bool_var("") if optional else model.new_constant(1)) for window in windows]
            extras += [runs for _, runs in trains if optional]
            for (earlier, earlier_runs), (later, runs) in zip(trains, trains[1:]):
                model.add(later >= earlier + (0 if optional else whole(route.get("spacing")))).only_enforce_if(runs)
                model.add(earlier_runs >= runs)
            for start, runs in trains:
                calls = railway.journey(model, name, start, end)
                for stop, arrival, departure, dwell in calls:
                    if stop["max_dwell"] != "0":
                        standing[stop["node"]].append(model.new_optional_interval_var(arrival, dwell, departure, runs, ""))
                    moves[stop["node"], name, "arrival"].append((arrival, runs))
                    moves[stop["node"], name, "departure"].append((departure, runs))
                for (near, _, departure, _), (far, *_) in zip(calls, calls[1:]):
                    ends = (near["node"], far["node"])
                    if all(railway.nodes[node].get("kind") != "boundary" for node in ends):
                        single = railway.sections[frozenset(ends)]["tracks"] == "1"
                        entries[frozenset(ends), single or ends[0]].append((departure, whole(far["run"]), runs))
    lasting = lambda start, length, runs: model.new_optional_fixed_size_interval_var(start, length, runs, "")
    for (ends, direction), trains in entries.items():
        section = railway.sections[ends]
        gap = whole(section["headway"]) + whole(section["buffer"])
        model.add_no_overlap(lasting(start, run if direction is True else gap, runs) for start, run, runs in trains)
        if section.get("capacity"):
            model.add_cumulative([lasting(start, 60, runs) for start, _, runs in trains], [1] * len(trains), int(section["capacity"]))
            model.add(sum(runs for *_, runs in trains) <= hours * int(section["capacity"]))
    for node, stays in standing.items():
        if railway.nodes[node]["tracks"]:
            model.add_cumulative(stays, [1] * len(stays), int(railway.nodes[node]["tracks"]))
    for row in table(folder, "conflicts"):
        both = moves[row["node"], row["route_a"], row["event_a"]] + moves[row["node"], row["route_b"], row["event_b"]]
        model.add_no_overlap(lasting(moment, int(row["separation"]), runs) for moment, runs in both)
    model.maximize(sum(extras))
    return solve(model, seconds), time.perf_counter() - began


def sidings(folder, variants, seconds):
    """Each variant's least weighted dwell on CP-SAT, for hourly routes on a line of single track."""
    from ortools.sat.python import cp_model

    began, railway, values = time.perf_counter(), Railway(folder), {}
    for variant in variants:
        built = set(variant.partition(":")[2].split("-"))
        model, holds, events, costs = cp_model.CpModel(), defaultdict(list), {}, []
        for route in railway.routes:
            calls = railway.journey(model, route["route"], model.new_int_var(0, 59 if events else 0, ""), 180)
            costs += [int(route["weight"]) * (dwell - whole(stop["min_dwell"])) for stop, _, _, dwell in calls]
            for stop, arrival, departure, _ in calls:
                events[route["route"], stop["node"], "arrival"], events[route["route"], stop["node"], "departure"] = arrival, departure
            loops = [call for call in calls if railway.nodes[call[0]["node"]]["kind"] != "halt" or call[0]["node"] in built]
            for (near, _, leaves, _), (far, arrives, _, _) in zip(loops, loops[1:]):
                ends = (near["node"], far["node"])
                if set(ends) == built:
                    holds[ends].append((leaves, leaves + int(railway.sections[frozenset(ends)]["headway"])))
                else:
                    holds[frozenset(ends)].append((leaves, arrives + whole(railway.nodes[far["node"]]["crossing"])))
        for first, second in (pair for own in holds.values() for pair in combinations(own, 2)):
            shift = 60 * model.new_int_var(-4, 4, "")
            model.add(second[0] + shift >= first[1])
            model.add(first[0] + 60 >= second[1] + shift)
        for row in table(folder, "intervals"):
            a, b = (events[row[f"route_{side}"], row[f"node_{side}"], row[f"event_{side}"]] for side in "ab")
            model.add_linear_constraint(b - a + 60 * model.new_int_var(-4, 4, ""), int(row["min"]), int(row["max"]))
        model.minimize(sum(costs))
        values[variant] = solve(model, seconds)
    return values, time.perf_counter() - began


def flow_bounds(folder, project, minutes):
    """The lower and upper bound of a double-track network on HiGHS, over the paths of the project's first run."""
    import highspy

    paths = [nodes.split("|") for (nodes,) in sqlite3.connect(project).execute("SELECT nodes FROM flow_paths WHERE run = 1")]
    began, railway, highs = time.perf_counter(), Railway(folder), highspy.Highs()
    highs.silent()
    sections, nodes, total = defaultdict(list), defaultdict(list), []
    for path, corridor in zip(paths, table(folder, "corridors")):
        for train_type in table(folder, "train_types"):
            total.append(highs.addVariable())
            run = lambda ends: 60 * float(railway.sections[ends]["km"]) / float(train_type["speed"])
            for near, far in zip(path, path[1:]):
                own, dwell = frozenset((near, far)), float(railway.nodes[far]["dwell"])
                wait = max((run(ends) for ends in railway.sections if far in ends and ends != own), default=0)
                sections[near, far].append((run(own) + dwell) * total[-1])
                nodes[far].append((wait + dwell) * total[-1])
        highs.addConstr(sum(total[-len(table(folder, "train_types")) :]) >= float(corridor["min_trains"]))
    bounds = []
    for rows in (sections, nodes):
        for terms in rows.values():
            highs.addConstr(sum(terms) <= minutes)
        highs.maximize(sum(total))
        bounds.insert(0, round(highs.getObjectiveValue(), 2))
    return bounds, time.perf_counter() - began


def dense_product(folder):
    """The occupation by the paper's method: a max-plus matrix for each train, applied to the contour in turn."""
    import numpy

    trains, resources = defaultdict(list), {}
    seconds = lambda text: sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1)))
    for row in table(folder, "blocking"):
        trains[row["train"]].append((resources.setdefault(row["resource"], len(resources)), seconds(row["start"]), seconds(row["end"])))
    began, contour = time.perf_counter(), numpy.zeros(len(resources))
    for blocks in trains.values():
        used, starts, ends = (numpy.array(column) for column in zip(*blocks))
        matrix = numpy.full((len(resources), len(resources)), -numpy.inf)
        numpy.fill_diagonal(matrix, 0)
        matrix[numpy.ix_(used, used)] = ends[None, :] - starts[:, None]
        contour = (contour[:, None] + matrix).max(axis=0)
    return int(contour.max()), time.perf_counter() - began
