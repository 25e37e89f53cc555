"""EPANET's Net3 water network as a model: mean junction pressure over 24 hours, in metres."""

import tempfile
from pathlib import Path

import numpy as np

_ROUGHNESS, _DIAMETER = 0.10, 0.05  # each pipe's range, as a share of its own value


class Net3:
    """Takes rows of ±1: every pipe's roughness, then every pipe's diameter. Needs `wntr`."""

    def __init__(self):
        import wntr

        self._network = wntr.network.WaterNetworkModel("Net3")
        self._network.options.time.duration = 24 * 3600
        self._simulator = wntr.sim.EpanetSimulator
        self._pipes = [pipe for _, pipe in self._network.pipes()]
        self._nominal = np.array([(pipe.roughness, pipe.diameter) for pipe in self._pipes])
        self.units = self._nominal.size

    def __call__(self, x):
        with tempfile.TemporaryDirectory() as folder:
            return np.array([self._pressure(row, str(Path(folder) / "net3")) for row in x])

    def _pressure(self, row, prefix):
        values = self._nominal * (1 + row.reshape(2, -1).T * (_ROUGHNESS, _DIAMETER))
        for pipe, (roughness, diameter) in zip(self._pipes, values.tolist(), strict=True):
            pipe.roughness, pipe.diameter = roughness, diameter
        results = self._simulator(self._network).run_sim(file_prefix=prefix)
        pressures = results.node["pressure"][self._network.junction_name_list]
        return pressures.to_numpy(dtype=float).mean()
