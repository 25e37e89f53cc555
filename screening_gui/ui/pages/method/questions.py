"""The wizard's first step: what kind of model is it, and where should the screening look?"""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QButtonGroup, QFrame, QRadioButton, QWidget

from screening_gui.engine.noise_seen import NoiseSeen
from screening_gui.methods.advice import Answers
from screening_gui.ui.widgets.parts import (
    button,
    card,
    column,
    described,
    label,
    panel,
    row,
    scrolling,
)
from screening_gui.ui.widgets.text import duration

# For each answer: the question, then each option's value, words and plain meaning.
_QUESTIONS: dict[str, tuple[str, dict[bool, tuple[str, str]]]] = {
    "whole_range": (
        "Where should it look?",
        {
            True: (
                "Over the whole ranges (recommended)",
                "Also tries values in mid-range and every category, and says whether the other "
                "factors may be fixed.",
            ),
            False: (
                "At the ends only",
                "Runs each factor only at its low and its high value, which saves the runs in "
                "between. It can miss a best value in mid-range, a middle category, and factors "
                "that act only together.",
            ),
        },
    ),
    "noisy": (
        "Is the output noisy?",
        {
            True: (
                "Yes, or I am not sure",
                "The same inputs give another output with other random numbers. A test run on the "
                "Model page can tell you.",
            ),
            False: ("No, the same inputs give the same output", ""),
        },
    ),
    "directions_known": (
        "Do you know which way each factor pushes it?",
        {
            False: ("No, or only for some", ""),
            True: (
                "Yes, for every factor",
                "Give them in the factor table, as + or −. One wrong direction can hide other "
                "factors that are tested with it.",
            ),
        },
    ),
    "additive": (
        "How do the factors act?",
        {
            False: (
                "They may interact, or I am not sure",
                "The effect of one may depend on the setting of another.",
            ),
            True: ("Each adds its own effect", ""),
        },
    ),
    "exact": (
        "What kind of guarantee do you need?",
        {
            False: (
                "Measured error rates, in the fewest runs",
                "How often a verdict is wrong has been checked by simulation.",
            ),
            True: (
                "Proven error rates, in more runs",
                "Proven only for bell-shaped noise, so not for a yes-or-no response.",
            ),
        },
    ),
}


class Questions(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.groups: dict[str, QButtonGroup] = {}
        reach, self._noise, directions, additive, exact = map(self._card, _QUESTIONS)
        self._seen_title, self._seen_text = label(role="strong"), label(role="muted")
        self._overrule = button("It is random all the same", self._call_noisy)
        self._seen = card(self._seen_title, self._seen_text, row(self._overrule, None), None)
        self._for_ends = panel(column(row((directions, 1), (additive, 1)), row((exact, 1), None)))
        first = row((reach, 1), (self._noise, 1), (self._seen, 1))
        self.setLayout(column(scrolling(column(first, self._for_ends, None))))

    def _card(self, name: str) -> QFrame:
        question, options = _QUESTIONS[name]
        group = self.groups[name] = QButtonGroup(self)
        parts: list[QWidget] = [label(question, "strong")]
        for value, (text, meaning) in options.items():
            option = described(QRadioButton(text), f"{question} {text}", meaning)
            group.addButton(option, int(value))
            parts.append(option)
            if meaning:
                parts.append(label(meaning, "meaning"))
        group.idClicked.connect(self._take_click)
        return card(*parts, None)

    @property
    def answers(self) -> Answers:
        return Answers(**{name: bool(group.checkedId()) for name, group in self.groups.items()})

    def present(self, answers: Answers) -> None:
        for name, group in self.groups.items():
            group.button(int(getattr(answers, name))).setChecked(True)
        self._for_ends.setVisible(not answers.whole_range)

    def show_seen(self, seen: NoiseSeen | None, seconds_per_run: float | None) -> None:
        """What has been seen takes the place of the question."""
        self._noise.setVisible(seen is None)
        self._seen.setVisible(seen is not None)
        if seen is None:
            return
        self._seen_title.setText(f"The {seen.by} saw {'noise' if seen.noisy else 'no noise'}")
        text = (
            "The same inputs gave different outputs, so the screening will allow for that."
            if seen.noisy
            else "Other random numbers gave the same output, so no point will be run twice. If "
            "the model should be random, it is ignoring the seed that it is given."
        )
        if seconds_per_run:
            time = "under a second" if seconds_per_run < 1 else f"about {duration(seconds_per_run)}"
            text += f" A run takes {time}."
        self._seen_text.setText(text)
        self._overrule.setVisible(not seen.noisy)

    def _call_noisy(self) -> None:
        self.groups["noisy"].button(1).setChecked(True)
        self.edited.emit()

    @Slot()
    def _take_click(self) -> None:
        self._for_ends.setVisible(not self.answers.whole_range)
        self.edited.emit()
