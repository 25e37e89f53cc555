"""A simulator's input files and arguments, with placeholders for factors and the seed."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from screening_gui.errors import InputError, listed
from screening_gui.simulators.formats.field_checks import check_fields, refuse_overflow
from screening_gui.simulators.formats.fields import Field
from screening_gui.simulators.formats.placeholders import PEST_HEADER, Placed, Placeholders
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.study.factor import Factor, Value


class Template:
    """Text cut into literal parts and fields."""

    def __init__(self, text: str, found: Iterable[Placed], start: int = 0) -> None:
        self.parts: list[str | Field] = []
        self.fields: list[Field] = []
        self.touching: list[Field] = []  # with no blank between them and the next number
        for place in found:
            self.parts += [text[start : place.start], place.field]
            self.fields.append(place.field)
            start = place.end
            if place.field.width and text[start : start + 1] in set("{-.0123456789"):
                self.touching.append(place.field)
        self.parts.append(text[start:])


class Templates:
    """Checked against the factors, so that every run can be written."""

    def __init__(
        self,
        factors: Sequence[Factor],
        folder: Path,
        files: Mapping[str, str],
        arguments: Sequence[str] = (),
    ) -> None:
        self._factors = {factor.name: factor for factor in factors}
        placeholders = Placeholders(self._factors)
        self._files: dict[str, tuple[TextFile, Template]] = {}
        for target, source in files.items():
            file = TextFile.read(folder / source)
            text, place = file.text, f"'{source}'"
            if header := PEST_HEADER.match(text):
                template = Template(text, placeholders.pests(text, place), header.end())
                file = TextFile("", file.encoding, file.mark, file.line_ends[1:] or file.line_ends)
            else:
                template = Template(text, placeholders.ours(text, place))
            self._files[inside_run_folder(target, "The template's target")] = (file, template)
        self._arguments = [
            Template(argument, placeholders.ours(argument, "the command", in_columns=False))
            for argument in arguments
        ]
        every = [*(template for _, template in self._files.values()), *self._arguments]
        self.fields = list(dict.fromkeys(field for template in every for field in template.fields))
        self._narrowest: dict[str, int] = {}
        for field in self.fields:
            if field.pest:
                self._narrowest[field.name] = min(field.width, self._narrowest.get(field.name, 99))
        refuse_overflow((f for template in every for f in template.touching), self._factors)
        check_fields(self.fields, self._factors, self.text)

    @property
    def targets(self) -> list[str]:
        return list(self._files)

    def files(self, values: Mapping[str, Value], seed: int) -> dict[str, bytes]:
        return {
            target: file.with_text(self._fill(template, values, seed)).to_bytes()
            for target, (file, template) in self._files.items()
        }

    def arguments(self, values: Mapping[str, Value], seed: int) -> list[str]:
        return [self._fill(template, values, seed) for template in self._arguments]

    def text(self, field: Field, value: Value) -> str:
        return field.text(value, self._narrowest.get(field.name, 0))

    def require_every_factor(self) -> None:
        placed = {name for field in self.fields for name in field.names}
        if absent := [n for n, f in self._factors.items() if f.enabled and n not in placed]:
            raise InputError(
                f"No placeholder holds {listed([repr(name) for name in absent])}, so the model "
                f"would never see a change. Put {{{{{absent[0]}}}}} in a template or an argument, "
                "or switch the factor off."
            )

    def _fill(self, template: Template, values: Mapping[str, Value], seed: int) -> str:
        texts = {f: self.text(f, f.value(values, seed)) for f in dict.fromkeys(template.fields)}
        return "".join(part if isinstance(part, str) else texts[part] for part in template.parts)
