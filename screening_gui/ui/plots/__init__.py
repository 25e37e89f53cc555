"""Plots. Each paints its marks in one batch, over pyqtgraph's axes, panning and zooming."""

import os

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
