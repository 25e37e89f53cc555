"""Runs a SWMM model with swmm-toolkit: run_swmm.py NAME.inp writes NAME.rpt."""

import sys
from pathlib import Path

from swmm.toolkit.solver import swmm_run

model = Path(sys.argv[1])
swmm_run(str(model), str(model.with_suffix(".rpt")), str(model.with_suffix(".out")))
