from PySide6.QtGui import QImage, QPainter

from screening_gui.ui.plots.plot import Plot


def test_an_axis_shows_true_values_through_renaming_and_new_ranges(qtbot):
    plot = Plot()
    qtbot.addWidget(plot)
    axis = plot.axes["left"]
    for name, low, high in (("a", 0.2, 0.4), ("b", 0.2, 0.4), ("b", 0.5, 0.9), ("c", 2, 9)):
        plot.name_axes(left=name)
        plot.grab()
        plot.box.setYRange(low, high, padding=0)
        assert axis.picture is None or (name, low) == ("b", 0.2)  # or old ticks are painted
        image = QImage(9, 9, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            ticks = [float(text) for *_, text in axis.generateDrawSpecs(painter)[2]]
        assert ticks
        assert all(low <= tick <= high for tick in ticks)
