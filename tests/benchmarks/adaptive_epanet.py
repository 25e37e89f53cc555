"""EPANET's Net3 water network as a model: mean junction pressure over 24 hours, in metres."""

import tempfile
from pathlib import Path

import numpy as np

_ROUGHNESS, _DIAMETER = 0.10, 0.05  # each pipe's range, as a share of its own value
_HOUR = 3600
_RESET_FLOWS = 10  # so that a run does not start from the one before


class Net3:
    """Takes rows of ±1: every pipe's roughness, then every pipe's diameter. Needs `wntr`."""

    def __init__(self):
        import wntr

        self._wntr, self._network = wntr, wntr.network.WaterNetworkModel("Net3")
        self._network.options.time.duration = 24 * _HOUR
        self.units = 2 * self._network.num_pipes

    def __call__(self, x):
        """Through EPANET's toolkit, which is many times faster than a file for each run."""
        codes, epanet = self._wntr.epanet.util.EN, self._wntr.epanet.toolkit.ENepanet()
        with tempfile.TemporaryDirectory() as folder:
            files = [str(Path(folder, f"net3.{ending}")) for ending in ("inp", "rpt", "bin")]
            self._wntr.network.write_inpfile(self._network, files[0], units="LPS")
            epanet.ENopen(*files)
            pipes = list(map(epanet.ENgetlinkindex, self._network.pipe_name_list))
            junctions = list(map(epanet.ENgetnodeindex, self._network.junction_name_list))
            inputs = [(pipe, code) for code in (codes.ROUGHNESS, codes.DIAMETER) for pipe in pipes]
            nominal = np.array([epanet.ENgetlinkvalue(*each) for each in inputs])
            pressures = []
            for row in nominal * (1 + x * np.repeat([_ROUGHNESS, _DIAMETER], len(pipes))):
                for each, value in zip(inputs, row.tolist(), strict=True):
                    epanet.ENsetlinkvalue(*each, value)
                pressures.append(_mean_over_hours(epanet, junctions, codes.PRESSURE))
            epanet.ENclose()
        return np.array(pressures)


def _mean_over_hours(epanet, nodes, code):
    values, step = [], 1
    epanet.ENopenH()
    epanet.ENinitH(_RESET_FLOWS)
    while step:
        if not epanet.ENrunH() % _HOUR:
            values += [epanet.ENgetnodevalue(node, code) for node in nodes]
        step = epanet.ENnextH()
    epanet.ENcloseH()
    return np.mean(values)
