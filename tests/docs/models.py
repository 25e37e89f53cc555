"""The files that the manual's samples name. In each model, only the factor `load` matters."""

import subprocess
import sys
from pathlib import Path

from tests.docs.pages import blocks

FACTORS = "name,low,high\nload,1,2\nleast,1,2\nmost,3,4\nsand,10,50\nclay,10,50\n"
STUDY = {
    "factors": "factors.csv",
    "deterministic": True,
    "simulator": {
        "kind": "command",
        "command": [sys.executable, "-S", "program.py"],
        "templates": {"deck.in": "deck.tpl"},
    },
    "responses": [{"name": "delay", "pattern": r"t50\s*=\s*(\S+)"}],
}
_DECK = "{{load}} {{least}} {{most}} {{sand}} {{clay}}\n"
_PROGRAM = """
load = float(open("deck.in").read().split()[0])
print("t50 =", load)
print(f"time,flow\\n0,0\\n1,{load}\\n2,0.5", file=open("out.csv", "w"))
print(f'''
  *********************
  Node Flooding Summary
  *********************

  ---------------------------------
                              Total
                              Flood
                 Hours       Volume
  Node         Flooded     10^6 ltr
  ---------------------------------
  J2              0.20        0.100
  J6              0.50 {load:12.3f}
''', file=open("model.rpt", "w"))
"""
_NETLIST = f"""* {_DECK}V1 in 0 PULSE(0 1 0 1n 1n 1 2)
R1 in out {{{{load}}}}k
C1 out 0 100n
.tran 1u 1m
.measure tran t50 WHEN v(out)=0.5 RISE=1
.end
"""
_PLANT = """
from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real

class Plant(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.level = 0.0
        for name in ("load", "least", "most", "sand", "clay"):
            setattr(self, name, 1.0)
            fixed = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.fixed}
            self.register_variable(Real(name, **fixed))
        level = Real("tank.level", causality=Fmi2Causality.output, getter=lambda: self.level)
        self.register_variable(level)

    def do_step(self, now, step):
        self.level += self.load * step
        return True
"""


def write_models():
    """Into the working folder. The Python model is the manual's own."""
    (function,) = [block.text for block in blocks("python") if "def simulate" in block.text]
    for name, text in {
        "factors.csv": FACTORS,
        "program.py": _PROGRAM,
        "deck.tpl": _DECK,
        "filter.tpl": _NETLIST,
        "line.tpl": _NETLIST,
        "model.py": function,
    }.items():
        Path(name).write_text(text)


def pack_plant():
    Path("plant.py").write_text(_PLANT)
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", "plant.py"], check=True)
    Path("Plant.fmu").rename("plant.fmu")
