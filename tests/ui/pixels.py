"""What a widget really painted: some versions of Qt draw nothing and raise no error."""

import numpy as np
from PySide6.QtGui import QColor, QImage


def count_pixels(source, colour):
    image = source if isinstance(source, QImage) else source.grab().toImage()
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return int((np.frombuffer(image.constBits(), np.uint32) == QColor(colour).rgb()).sum())
