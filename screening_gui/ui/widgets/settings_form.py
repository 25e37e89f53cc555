"""A form for any method, made from its settings class."""

import re
from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from screening_gui.errors import InputError
from screening_gui.methods.settings import ADVANCED, IN_RESPONSE_UNIT, INTERNAL, Settings
from screening_gui.ui.widgets.parts import (
    Choice,
    Form,
    NumberEdit,
    check,
    column,
    described,
    label,
    panel,
)
from screening_gui.ui.widgets.shares_edit import SharesEdit

Editor = NumberEdit | QCheckBox | Choice | SharesEdit


class SettingsForm(QWidget):
    edited = Signal()

    def __init__(self, *, leave_out: tuple[str, ...] = ()) -> None:
        super().__init__()
        self.editors: dict[tuple[str, str], Editor] = {}  # by setting, and response or ""
        self._leave_out = leave_out
        self._shape: object = None
        self._fields: dict[str, FieldInfo] = {}
        self._hidden: dict[str, Any] = {}
        self._main, self._advanced = Form(), Form()
        folded = panel(self._advanced)
        folded.hide()
        self.more = check("Show all settings", "Settings that seldom need changing.")
        self.more.toggled.connect(folded.setVisible)
        self.setLayout(column(self._main, self.more, folded))

    def present(
        self, settings: type[Settings], values: Mapping[str, Any], units: Mapping[str, str]
    ) -> None:
        """`units` gives each response's unit by its name."""
        self.blockSignals(True)
        if self._shape != (settings, units):
            self._shape = (settings, units)
            self._build(settings, units)
        for (name, response), editor in self.editors.items():
            field = self._fields[name]
            value = values.get(name, None if field.is_required() else field.default)
            if isinstance(value, Mapping):
                value = value.get(response or next(iter(units), ""))
            if isinstance(editor, QCheckBox):
                editor.setChecked(bool(value))
            elif isinstance(editor, Choice | SharesEdit) or isinstance(value, int | float | None):
                editor.set(value)
        self._hidden = {
            name: value
            for name, value in values.items()
            if name in settings.model_fields and name not in self._fields
        }
        self.blockSignals(False)

    def _build(self, settings: type[Settings], units: Mapping[str, str]) -> None:
        self._main.clear()
        self._advanced.clear()
        self.editors = {}
        offered = [
            (name, field)
            for name, field in settings.model_fields.items()
            if INTERNAL not in field.metadata and name not in self._leave_out
        ]
        self._fields = dict(sorted(offered, key=lambda item: item[0] in Settings.model_fields))
        for name, field in self._fields.items():
            form = self._advanced if ADVANCED in field.metadata else self._main
            for response, unit in (
                units.items() if IN_RESPONSE_UNIT in field.metadata else [("", "")]
            ):
                response = response if len(units) > 1 else ""
                editor = self.editors[name, response] = self._editor(field)
                title = (field.title or name) + (f": {response}" if response else "")
                if isinstance(editor, SharesEdit):  # it has titles of its own
                    form.addRow(described(editor, title, field.description or ""))
                    continue
                form.add(
                    title, editor, field.description or "", label(unit, "muted", wrap=False), None
                )
        self.more.setVisible(bool(self._advanced.rowCount()))

    def _editor(self, field: FieldInfo) -> Editor:
        kinds = _alternatives(field.annotation)
        announce = self.edited
        if tuple in map(get_origin, (field.annotation, *get_args(field.annotation))):
            shares = SharesEdit()
            shares.edited.connect(announce)
            return shares
        if kinds == [bool]:
            box = QCheckBox()
            box.toggled.connect(announce)
            return box
        if int in kinds or float in kinds:
            edit = NumberEdit(
                empty="needed"
                if field.is_required()
                else "not set"
                if field.default is None
                else str(field.default)
            )
            edit.textChanged.connect(announce)
            return edit
        words = {None: "automatic", True: "yes", False: "no"}
        options = [o for kind in kinds for o in ((True, False) if kind is bool else (kind,))]
        choice = Choice({option: words.get(option, str(option)) for option in options})
        choice.chosen.connect(announce)
        return choice

    def values(self) -> dict[str, Any]:
        """What differs from the defaults. Raises InputError for text that is no number."""
        values = dict(self._hidden)
        for (name, response), editor in self.editors.items():
            field = self._fields[name]
            value = _value(editor, field)
            if value is not None and response:
                values.setdefault(name, {})[response] = value
            elif value is not None and value != field.default:
                values[name] = value
        return values

    def missing(self) -> list[str]:
        """The titles of the settings that are needed and empty."""
        return [
            editor.accessibleName()
            for (name, _), editor in self.editors.items()
            if self._fields[name].is_required()
            and isinstance(editor, NumberEdit)
            and not editor.text().strip()
        ]


def in_plain_words(message: str) -> str:
    """A refusal of settings, with the words of the form in place of the keywords."""
    for keyword, words in (
        ("delta0", "Δ₀"),
        ("delta1", "Δ₁"),
        ("in max_runs", "in runs"),
        ("n0", "n₀"),
        ("whole_range", "the check inside the ranges"),
        ("max_runs", "the budget"),
    ):
        message = re.sub(rf"\b{keyword}\b", words, message)
    return re.sub(r"^Method '[\w-]+'(: | (f)or)", lambda found: "For" * bool(found[2]), message)


def _alternatives(annotation: Any) -> list[Any]:
    """The types, or the literal values, that an annotation allows."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if parts := get_args(annotation):
        return [kind for part in parts for kind in _alternatives(part)]
    return [None if annotation is type(None) else annotation]


def _value(editor: Editor, field: FieldInfo) -> Any:
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    if isinstance(editor, Choice):
        return editor.value
    if isinstance(editor, SharesEdit):
        return editor.value()
    value = editor.value()
    if value is None or float in _alternatives(field.annotation):
        return value
    if not value.is_integer():
        raise InputError(f"{editor.accessibleName()}: give a whole number, not {value:g}.")
    return int(value)
