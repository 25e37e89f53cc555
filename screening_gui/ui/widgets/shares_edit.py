"""Two shares of the variation, typed in per cent."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError
from screening_gui.methods.adaptive.settings import DEFAULT_SHARES
from screening_gui.ui.widgets.parts import Form, NumberEdit, label


class SharesEdit(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._ends = [NumberEdit(empty=f"{100 * share:g}") for share in DEFAULT_SHARES]
        titles = {
            "Ignore shares up to": "A factor that causes no more than this is unimportant.",
            "Find shares from": "A factor that causes this much or more must be found.",
        }
        form = Form()
        for (title, tip), edit in zip(titles.items(), self._ends, strict=True):
            form.add(title, edit, tip, label("%", "muted", wrap=False), None)
            edit.textChanged.connect(self.edited)
        self.setLayout(form)

    def set(self, shares: Sequence[float] | None) -> None:
        with QSignalBlocker(self):
            for edit, share in zip(self._ends, shares or (None, None), strict=False):
                edit.set(None if share is None else 100 * share)

    def value(self) -> list[float] | None:
        """None while both are empty. A list, since that is how a saved study gives it back."""
        typed = [edit.value() for edit in self._ends]
        if typed == [None, None]:
            return None
        low, high = (
            usual if percent is None else float(f"{percent / 100:.12g}")
            for percent, usual in zip(typed, DEFAULT_SHARES, strict=True)
        )
        if not 0 <= low < high < 1:
            raise InputError(
                f"The shares are {100 * low:g} % and {100 * high:g} %; give two between 0 and 100, "
                "with the one to ignore below the one to find."
            )
        return [low, high]
