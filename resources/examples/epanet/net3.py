"""EPANET's Net3 water network, which comes with WNTR: mean junction pressure over 24 hours.

Each factor scales one pipe's Hazen-Williams roughness coefficient or its diameter.
"""

import wntr

# Loaded once for each worker. EPANET's scratch files go to that worker's own folder.
network = wntr.network.WaterNetworkModel("Net3")
network.options.time.duration = 24 * 3600
as_built = {name: (pipe.roughness, pipe.diameter) for name, pipe in network.pipes()}


def simulate(values, seed):
    for name, pipe in network.pipes():
        roughness, diameter = as_built[name]
        pipe.roughness = roughness * values[f"pipe {name} roughness"] / 100
        pipe.diameter = diameter * values[f"pipe {name} diameter"] / 100
    results = wntr.sim.EpanetSimulator(network).run_sim()
    pressures = results.node["pressure"][network.junction_name_list]
    return {"mean pressure": pressures.to_numpy(dtype=float).mean()}
