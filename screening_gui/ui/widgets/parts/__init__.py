"""Small parts that every page is built from."""

from screening_gui.ui.widgets.parts.arranging import (
    Item,
    card,
    column,
    panel,
    row,
    scrolling,
    side_by_side,
)
from screening_gui.ui.widgets.parts.controls import (
    Action,
    button,
    check,
    command,
    described,
    item_list,
    label,
    menu_button,
    set_role,
)
from screening_gui.ui.widgets.parts.fields import Choice, Form, NumberEdit, TextView, spin
from screening_gui.ui.widgets.parts.messages import Banner, Dialog, EmptyState

__all__ = [
    "Action",
    "Banner",
    "Choice",
    "Dialog",
    "EmptyState",
    "Form",
    "Item",
    "NumberEdit",
    "TextView",
    "button",
    "card",
    "check",
    "column",
    "command",
    "described",
    "item_list",
    "label",
    "menu_button",
    "panel",
    "row",
    "scrolling",
    "set_role",
    "side_by_side",
    "spin",
]
