"""Text with placeholders for factors and the seed: ours, `{{name}}`, and PEST's."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from screening_gui.errors import InputError, listed
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.study.factor import Factor, Value
from screening_gui.text.printed import written

SEED = "seed"
PLACEHOLDER = re.compile(r"\{\{([^{}\n]{1,600})\}\}")
_PEST_HEADER = re.compile(r"ptf[ \t]+(\S)[ \t]*\n", re.IGNORECASE)
_LARGEST_SEED = 2**31 - 1


class Field(NamedTuple):
    name: str
    format: str = ""
    width: int = 0  # of a PEST field


class Template:
    """Text cut into literal parts and fields. `place` names it in messages."""

    def __init__(self, place: str, parts: Sequence[str | Field]) -> None:
        self.place, self.parts = place, parts
        self.fields = [part for part in parts if isinstance(part, Field)]


class Templates:
    """A simulator's input files and arguments, checked against the factors."""

    def __init__(
        self,
        factors: Sequence[Factor],
        folder: Path,
        files: Mapping[str, str],
        arguments: Sequence[str] = (),
    ) -> None:
        self._factors = {factor.name: factor for factor in factors}
        self._files: dict[str, tuple[TextFile, Template]] = {}
        for target, source in files.items():
            file = TextFile.read(folder / source)
            if header := _PEST_HEADER.match(file.text):
                template = self._parse_pest(file.text[header.end() :], header[1], f"'{source}'")
                file = TextFile("", file.encoding, file.mark, file.line_ends[1:] or file.line_ends)
            else:
                template = self._parse(file.text, f"'{source}'")
            self._files[inside_run_folder(target, "The template's target")] = (file, template)
        self._arguments = [self._parse(argument, "the command") for argument in arguments]
        self._all = [*(template for _, template in self._files.values()), *self._arguments]
        self._narrowest: dict[str, int] = {}
        for field in (field for template in self._all for field in template.fields if field.width):
            self._narrowest[field.name] = min(field.width, self._narrowest.get(field.name, 99))
        self._check_fields()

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

    def require_every_factor(self) -> None:
        placed = {field.name for template in self._all for field in template.fields}
        if absent := [n for n, f in self._factors.items() if f.enabled and n not in placed]:
            raise InputError(
                f"No placeholder holds {listed([repr(name) for name in absent])}, so the model "
                f"would never see a change. Put {{{{{absent[0]}}}}} in a template or an argument, "
                "or switch the factor off."
            )

    def _fill(self, template: Template, values: Mapping[str, Value], seed: int) -> str:
        return "".join(
            part if isinstance(part, str) else self._text(part, values.get(part.name, seed))
            for part in template.parts
        )

    def _text(self, field: Field, value: Value) -> str:
        if field.width:
            return _fitted(field.name, value, self._narrowest[field.name]).rjust(field.width)
        if field.format.endswith("d") and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            return format(value, field.format) if field.format else written(value)
        except (ValueError, OverflowError):
            raise InputError(
                f"The format in {{{{{field.name}:{field.format}}}}} does not suit the value "
                f"{value!r}; use one such as .3f or .6g, or none."
            ) from None

    def _parse(self, text: str, place: str) -> Template:
        parts: list[str | Field] = []
        position = 0
        for match in PLACEHOLDER.finditer(text):
            name, _, style = (part.strip() for part in match[1].rpartition(":"))
            if self._knows(match[1].strip()):
                field = Field(match[1].strip())
            elif self._knows(name) and not re.search(r"\d{4}", style):
                field = Field(name, style)
            elif not re.search(r"[^\W\deE]", match[1]) and re.search(r"\d", match[1]):
                continue  # a matrix such as {{1, 2}}
            else:
                raise self._unknown(match[0], name or style, place)
            parts += [text[position : match.start()], field]
            position = match.end()
        return Template(place, [*parts, text[position:]])

    def _parse_pest(self, text: str, delimiter: str, place: str) -> Template:
        by_lower_case = {name.lower(): name for name in (SEED, *self._factors)}
        parts: list[str | Field] = []
        for number, line in enumerate(re.split(r"(?<=\n)", text), 2):
            pieces = line.split(delimiter)
            if len(pieces) % 2 == 0:
                raise InputError(f"Line {number} of {place} has an unpaired {delimiter}; pair it.")
            parts.append(pieces[0])
            for inside, after in zip(pieces[1::2], pieces[2::2], strict=True):
                word = inside.strip()
                name = word if word in self._factors else by_lower_case.get(word.lower())
                if name is None:
                    raise self._unknown(f"{delimiter}{word}{delimiter}", word, place)
                parts += [Field(name, width=len(inside) + 2), after]
        return Template(place, parts)

    def _knows(self, name: str) -> bool:
        return name in self._factors or name == SEED

    def _unknown(self, shown: str, name: str, place: str) -> InputError:
        close = difflib.get_close_matches(name, list(self._factors)[:5000], 1)
        hint = f" (is it '{close[0]}'?)" if close else ""
        return InputError(
            f"The placeholder {shown[:80]} in {place} names no factor; add the factor or correct "
            f"the name{hint}."
        )

    def _check_fields(self) -> None:
        """Every field can hold its factor's values, and some field tells low from high."""
        blurred: dict[str, bool] = {}
        for template in self._all:
            for field in dict.fromkeys(template.fields):
                factor = self._factors.get(field.name)
                texts = [self._text(field, value) for value in _extremes(factor)]
                if factor and factor.enabled:
                    blurred[field.name] = blurred.get(field.name, True) and texts[0] == texts[1]
        if same := [repr(name) for name, alike in blurred.items() if alike]:
            raise InputError(
                f"Low and high of {listed(same)} are written as the same text; give the "
                "placeholder more digits."
            )


def _extremes(factor: Factor | None) -> Iterable[Value]:
    if factor is None:
        return (_LARGEST_SEED,)
    default = () if factor.default is None else (factor.default,)
    return (factor.low, factor.high, *factor.levels, *default)


def _fitted(name: str, value: Value, width: int) -> str:
    """`value` in at most `width` characters, with as many digits as fit."""
    if isinstance(value, float):
        for digits in range(17, 0, -1):
            forms = _short_forms(float(f"{value:.{digits}g}"))
            if text := next((form for form in forms if len(form) <= width), ""):
                return text
    elif len(text := written(int(value) if isinstance(value, bool) else value)) <= width:
        return text
    raise InputError(
        f"The value {value!r} of '{name}' does not fit its PEST field of {width} characters; "
        "widen the field."
    )


def _short_forms(value: float) -> list[str]:
    """Each with a decimal point, without which Fortran's fixed formats would scale the number."""
    plain = repr(value)
    digits = len(plain.partition("e")[0].replace(".", "").strip("-0"))
    mantissa, _, exponent = f"{value:#.{max(digits, 1) - 1}e}".partition("e")
    scientific = f"{mantissa}e{int(exponent)}"
    if "e" in plain:
        return [scientific]
    return [plain, plain.rstrip("0"), re.sub(r"^(-?)0\.", r"\1.", plain), scientific]
