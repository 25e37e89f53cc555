"""The wizard's first step: what kind of model is it?"""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QGridLayout, QRadioButton, QWidget

from screening_gui.methods.advice import Answers
from screening_gui.ui.widgets.parts import card, described, label

_QUESTIONS: dict[str, tuple[str, str, dict[Any, str]]] = {
    "noisy": (
        "Is the output noisy?",
        "Noisy means that the same inputs give another answer with another seed. A test run on "
        "the Model page can tell you.",
        {True: "Yes, or I am not sure", False: "No, the same inputs give the same output"},
    ),
    "directions_known": (
        "Do you know which way each factor pushes it?",
        "Directions go in the factor table, as + or −. One wrong direction can hide other factors "
        "from a bifurcation.",
        {False: "No, or only for some", True: "Yes, for every factor"},
    ),
    "shape": (
        "How do the factors act?",
        "Factors interact when the effect of one depends on the setting of another.",
        {
            "interacting": "They may interact, or I am not sure",
            "additive": "Each adds its own effect",
            "curved": "An effect may rise and then fall within a range",
        },
    ),
    "exact": (
        "What kind of guarantee do you need?",
        "Adaptive screening's error rates are proven for many runs and measured for few. The "
        "published tests' are proven for any number, if the noise is normal.",
        {
            False: "Measured error rates, in the fewest runs",
            True: "Proven error rates, in more runs",
        },
    ),
}


class Questions(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.groups: dict[str, QButtonGroup] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, (name, (question, hint, options)) in enumerate(_QUESTIONS.items()):
            group = self.groups[name] = QButtonGroup(self)
            for number, text in enumerate(options.values()):
                option = QRadioButton(text)
                described(option, f"{question} {text}", hint)
                group.addButton(option, number)
            group.idClicked.connect(self.edited)
            parts = label(question, "strong"), *group.buttons(), label(hint, "muted"), None
            grid.addWidget(card(*parts), *divmod(place, 2))
        grid.setRowStretch(2, 1)

    @property
    def answers(self) -> Answers:
        chosen = {name: [*_QUESTIONS[name][2]][g.checkedId()] for name, g in self.groups.items()}
        return Answers(**chosen)

    def present(self, answers: Answers) -> None:
        for name, group in self.groups.items():
            group.button([*_QUESTIONS[name][2]].index(getattr(answers, name))).setChecked(True)
