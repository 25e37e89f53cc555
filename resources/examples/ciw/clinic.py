"""An outpatient clinic as a queueing network. Times are in minutes. The data are made up.

Patients pass the stations in order. After each, some must go through it again.
"""

import ciw

STATIONS = (
    "reception", "triage", "vital signs", "blood test", "imaging",
    "consultation", "treatment", "pharmacy", "billing", "booking",
)  # fmt: skip
WARM_UP, END = 300, 3000


def simulate(values, seed):
    ciw.seed(seed)
    routing = [[0.0] * len(STATIONS) for _ in STATIONS]
    for index, station in enumerate(STATIONS):
        again = values[f"{station} repeats"] / 100
        routing[index][index] = again
        if index + 1 < len(STATIONS):
            routing[index][index + 1] = 1 - again
    arrivals = ciw.dists.Exponential(values["arrival rate"] / 60)
    network = ciw.create_network(
        arrival_distributions=[arrivals] + [None] * (len(STATIONS) - 1),
        service_distributions=[ciw.dists.Gamma(4, values[f"{s} time"] / 4) for s in STATIONS],
        number_of_servers=[values[f"{station} staff"] for station in STATIONS],
        routing=routing,
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(END)
    visits = [
        patient.data_records[-1].exit_date - patient.data_records[0].arrival_date
        for patient in simulation.nodes[-1].all_individuals
        if patient.data_records[0].arrival_date > WARM_UP
    ]
    return {"visit length": sum(visits) / len(visits)}
