"""A year in the life of a helicopter fleet and the depot that repairs its parts.

A helicopter flies until a part fails or an inspection falls due. A line crew swaps a failed part
for a spare, if there is one. The failed part travels to the depot, waits for a technician, and
comes back repaired, or is scrapped and bought again. Times are in hours. The data are made up.
"""

import random

import simpy

PARTS = (
    "engine", "gearbox", "rotor blade", "hydraulic pump", "radar", "radio",
    "generator", "fuel pump", "autopilot", "landing gear", "hoist", "air conditioner",
)  # fmt: skip
HELICOPTERS = 24
DAY = 24
WARM_UP, YEAR = 60 * DAY, 365 * DAY
NEEDED = 15  # helicopters; with fewer ready, the squadron cannot meet its task


class Fleet:
    def __init__(self, values, seed):
        self.values, self.seed = values, seed
        self.clock = simpy.Environment()
        self.crews = simpy.Resource(self.clock, values["line crews"])
        self.technicians = simpy.Resource(self.clock, values["depot technicians"])
        self.spares = {
            part: simpy.Container(self.clock, init=values[f"{part} spares"]) for part in PARTS
        }
        self.ready = self.fewest_ready = HELICOPTERS
        self.ready_hours = self.last_change = 0.0
        self.stock_outs = 0

    def stream(self, *purpose):
        """Each source of chance has its own, so that runs with one seed stay comparable."""
        return random.Random(repr((self.seed, *purpose)))

    def count_ready(self, change):
        if self.clock.now > WARM_UP:
            self.ready_hours += self.ready * (self.clock.now - max(self.last_change, WARM_UP))
            self.fewest_ready = min(self.fewest_ready, self.ready)
        self.ready += change
        self.last_change = self.clock.now

    def helicopter(self, number):
        values = self.values
        chance = {part: self.stream(number, part) for part in PARTS}

        def life(job):
            if job == "inspection":
                return values["inspection interval"]
            return chance[job].expovariate(1 / values[f"{job} life"])

        due = {part: life(part) for part in PARTS}  # in flying hours
        due["inspection"] = life("inspection") * (number + 1) / HELICOPTERS
        flown = 0.0
        while True:
            job = min(due, key=due.get)
            yield self.clock.timeout((due[job] - flown) * DAY / values["flying rate"])
            flown = due[job]
            self.count_ready(-1)
            if job == "inspection":
                yield from self.work(self.crews, values["inspection time"])
            else:
                yield from self.replace(job, chance[job])
            self.count_ready(+1)
            due[job] = flown + life(job)

    def replace(self, part, chance):
        values = self.values
        swap = values[f"{part} swap time"] * chance.triangular(0.5, 1.5)
        bench = values[f"{part} repair time"] * chance.gammavariate(4, 1 / 4)
        scrapped = chance.random() < values[f"{part} scrap rate"] / 100
        yield from self.work(self.crews, values["diagnosis time"] + swap / 2)
        self.clock.process(self.restock(part, bench, scrapped))
        self.stock_outs += self.clock.now > WARM_UP and self.spares[part].level == 0
        yield self.spares[part].get(1)
        yield self.clock.timeout(values["stores issue time"])
        yield from self.work(self.crews, swap / 2)
        yield self.clock.timeout(values["test flight time"])

    def restock(self, part, bench, scrapped):
        values = self.values
        yield self.clock.timeout(values["shipping to depot"] * DAY)
        yield from self.work(self.technicians, values["depot triage time"])
        if scrapped:
            yield self.clock.timeout(values["purchase lead time"] * DAY)
        else:
            yield from self.work(self.technicians, bench)
        yield self.clock.timeout(values["shipping from depot"] * DAY)
        yield self.spares[part].put(1)

    def work(self, staff, hours):
        with staff.request() as turn:
            yield turn
            yield self.clock.timeout(hours)


def simulate(values, seed):
    fleet = Fleet(values, seed)
    for number in range(HELICOPTERS):
        fleet.clock.process(fleet.helicopter(number))
    fleet.clock.run(until=WARM_UP + YEAR)
    fleet.count_ready(0)
    return {
        "availability": 100 * fleet.ready_hours / (HELICOPTERS * YEAR),
        "stock-outs": fleet.stock_outs,
        "fell short": fleet.fewest_ready < NEEDED,
    }
