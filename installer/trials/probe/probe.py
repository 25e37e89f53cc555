"""Written as users write scripts: it imports its neighbour, and leaves through `exit`."""

import os
import sys

from slopes import SLOPES

ours = os.environ["TRIAL_INSTALLATION"]
leaks = [name for name, value in os.environ.items() if ours in value and "TRIAL" not in name]
if leaks:
    exit(f"The installation's folder is in {leaks}")
if os.environ.get("PYTHONPATH") != os.environ.get("TRIAL_PYTHONPATH"):
    exit("The user's PYTHONPATH was changed")
print("y =", sum(slope * float(value) for slope, value in zip(SLOPES, sys.argv[1:], strict=True)))
exit(0)
