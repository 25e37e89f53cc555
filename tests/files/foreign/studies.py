"""A small PEST study and a small Dakota study, each with a model that runs."""

import sys
from pathlib import Path

PYTHON = Path(sys.executable).as_posix()
CONTROL = f"""pcf
* control data
restart estimation
4 2 1 0 1
* Parameter Data
# conductivities
Kx     LOG    factor    2.0D0  0.1  10  g  1.0  0.0  1
kz     tied   factor    0.5    0    1   g  1.0  0.0  1
draw   none   relative  2      1    4   g  -10  100  1
depth  fixed  factor    3      1    9   g  1.0  0.0  1
KZ kx
* observation data
Head 1 1 g
flux 2 0 g
* model command line
"{PYTHON}" model.py
* model input/output
IN.tpl  .\\in.txt
out.ins out.txt
++ies_num_reals(10)
"""
_MODEL = """
kx, kz, draw, depth = map(float, open("in.txt").read().split())
with open("out.txt", "w") as out:
    print("head", kx + kz + float(open("offset.txt").read()), "flux", draw * depth, file=out)
"""
_DRIVER = """
import os, re, sys
names = [os.environ[f"DAKOTA_{f}_FILE"] for f in ("PARAMETERS", "RESULTS")]
assert [name.rstrip(".0123456789") for name in sys.argv[1:]] == names
width, bolts = map(float, re.findall(r"(?<!\\S)[\\d.e+-]+(?!\\S)", open(sys.argv[1]).read())[1:3])
offset = float(open("data/offset.txt" if os.path.isdir("data") else "offset.txt").read())
with open(sys.argv[2], "w") as out:
    print(width * bolts + offset, "mass", width, "NO", file=out)
"""


def pest_folder(folder):
    fields = " ".join(f"~{name:12}~" for name in ("kx", "kz", "draw", "depth"))
    for name, text in {
        "case.pst": CONTROL,
        "in.tpl": f"ptf ~\n{fields}\n",
        "out.ins": "pif @\n@head@ !head! @flux@ !flux!\n",
        "out.txt": "head 0 flux 0\n",
        "model.py": _MODEL,
        "offset.txt": "1000",
    }.items():
        (folder / name).write_text(text)
    return folder / "case.pst"


def dakota_folder(folder, interface=""):
    (folder / "data").mkdir()
    (folder / "data/offset.txt").write_text("1000")
    (folder / "driver.py").write_text(_DRIVER)
    (folder / "beam.in").write_text(f"""
variables
  discrete_design_range 1 lower_bounds 2 upper_bounds 8 initial_point 4 descriptors 'bolts'
  continuous_design 1 lower_bounds 1 upper_bounds 2 descriptors 'width'
interface
  analysis_driver = '"{PYTHON}" driver.py' fork {interface}
responses
  descriptors 'mass' 'NO'
  objective_functions 1 nonlinear_inequality_constraints 1
""")
    return folder / "beam.in"
