"""Keeps placeholders and constraints true when factors are renamed, removed or restated."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from screening_gui.errors import InputError
from screening_gui.simulators.formats.fields import Field
from screening_gui.simulators.formats.placeholders import PEST_HEADER, Placed, Placeholders
from screening_gui.study.factor import Value
from screening_gui.study.formulas.formula import Formula, quoted
from screening_gui.text.printed import written


@dataclass(frozen=True)
class Rewriter:
    names: Collection[str]  # of the factors, before the change
    renamed: Mapping[str, str] = field(default_factory=dict)
    held: Mapping[str, Value] = field(default_factory=dict)  # for those that are removed
    formulas: Mapping[str, str] = field(default_factory=dict)  # for those that are restated

    def __bool__(self) -> bool:
        return bool(self.renamed or self.held or self.formulas)

    def template(self, text: str) -> str:
        placeholders = Placeholders(self.names)
        is_pests = PEST_HEADER.match(text)
        return self._spliced(
            text, placeholders.pests(text) if is_pests else placeholders.ours(text)
        )

    def arguments(self, words: Sequence[str]) -> tuple[str, ...]:
        placeholders = Placeholders(self.names)
        return tuple(self._spliced(w, placeholders.ours(w, in_columns=False)) for w in words)

    def constraints(self, texts: Sequence[str]) -> tuple[str, ...]:
        """One whose factors have all gone goes too."""
        kept = []
        for text in texts:
            try:
                formula = Formula(text, self.names)
            except InputError:
                kept.append(text)
                continue
            if not set(formula.names) <= self.held.keys():
                kept.append(self._formula(formula))
        return tuple(kept)

    def _spliced(self, text: str, found: Iterable[Placed]) -> str:
        pieces, position = [], 0
        for start, end, place in found:
            if any(n in self.renamed or n in self.held or n in self.formulas for n in place.names):
                pieces += [text[position:start], self._replacement(place, text[start])]
                position = end
        return "".join([*pieces, text[position:]])

    def _replacement(self, place: Field, delimiter: str) -> str:
        if all(name in self.held for name in place.names):
            return place.text(place.value(self.held, 0))
        if place.pest:
            name = self.renamed.get(place.name, "")
            if not name or len(name) > place.width - 2 or delimiter in name:
                raise InputError(
                    f"The PEST field of '{place.name}' can hold only a name of up to "
                    f"{place.width - 2} characters; undo this change, or edit the template."
                )
            return f"{delimiter}{name:{place.width - 2}}{delimiter}"
        if place.formula:
            content = self._formula(place.formula)
        else:
            content = self.formulas.get(place.name) or self.renamed[place.name]
        return f"{{{{{content}:{place.format}}}}}" if place.format else f"{{{{{content}}}}}"

    def _formula(self, formula: Formula) -> str:
        replacements = {}
        for name in formula.names:
            if name in self.renamed:
                replacements[name] = quoted(self.renamed[name])
            elif name in self.formulas:
                replacements[name] = f"({self.formulas[name]})"
            elif name in self.held:
                value = self.held[name]
                text = written(int(value) if isinstance(value, bool) else value)
                # 2.0 keeps its point, or the result might pass for a whole number.
                text += ".0" * (isinstance(value, float) and "." not in text)
                replacements[name] = f"({text})" if text.startswith("-") else text
        return formula.rewritten(replacements)
