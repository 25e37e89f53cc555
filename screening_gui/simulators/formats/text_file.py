"""A simulator's text files, in whatever encoding and with whatever line ends they came."""

import codecs
import re
import shutil
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from screening_gui.errors import InputError, StorageError
from screening_gui.text.decoding import decode_as_named, decode_losslessly, guess_note

MAX_TEXT_BYTES = 256 * 2**20
TEXT_LIMIT = f"{MAX_TEXT_BYTES // 2**20} MB"
# The number is what sets apart later versions of a template.
ENCODED_TEMPLATE = re.compile(
    r"\.(cp(?:125[0-8]|866|874|932|936|949|950)|gbk|gb18030|euc_jp|koi8.r|utf-8)(?: \d+)?\.tpl$"
)

_LINE_END = re.compile(r"\r\n|\r|\n")
_SAMPLE = 65536


@dataclass(frozen=True)
class TextFile:
    """`text` ends its lines with "\\n", as an editor shows it. `to_bytes` restores the rest."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""
    line_ends: tuple[str, ...] = ("\n",)  # one for all lines, or one a line where they differ
    is_guess: bool = field(default=False, compare=False)  # the encoding, of a file that was read

    @classmethod
    def from_bytes(cls, data: bytes) -> "TextFile":
        return cls._of(*decode_losslessly(data))

    @classmethod
    def _of(cls, text: str, encoding: str, mark: bytes) -> "TextFile":
        if "\r" not in text:
            return cls(text, encoding, mark)
        if text.count("\r\n") == text.count("\r") == text.count("\n"):  # much the quicker
            return cls(text.replace("\r", ""), encoding, mark, ("\r\n",))
        ends = tuple(_LINE_END.findall(text))
        ends = ends if len(set(ends)) > 1 else ends[:1]
        return cls(_LINE_END.sub("\n", text), encoding, mark, ends)

    @classmethod
    def read(cls, path: Path, encoding: str = "", most: int = -1) -> "TextFile":
        """A template's name may give the `encoding`, as model.inp.cp1251.tpl does.

        With `most`, only the whole lines within so many bytes are read.
        """
        if not encoding and (named := ENCODED_TEMPLATE.search(path.name)):
            encoding = named[1]
        try:
            if not path.is_file():
                raise InputError(f"There is no file '{path}'; correct its name.")
            if path.stat().st_size > MAX_TEXT_BYTES:
                raise InputError(f"'{path.name}' is larger than {TEXT_LIMIT}; use a smaller file.")
            with path.open("rb") as stream:
                data = stream.read(most)
                if stream.read(1):
                    data = _whole_lines(data)
        except OSError as error:
            raise InputError(
                f"'{path}' cannot be read ({error.strerror}); check its permissions."
            ) from None
        if encoding:
            return cls._of(*decode_as_named(data, f"'{path.name}'", encoding))
        file = cls.from_bytes(data)
        return replace(file, is_guess=not file.encoding.startswith("utf"))

    def doubt(self, name: str) -> str:
        return guess_note(name, self.encoding) if self.is_guess else ""

    def template_ending(self) -> str:
        """It names the encoding where a guess from the bytes would give another."""
        if self.mark or not (ENCODED_TEMPLATE.search(ending := f".{self.encoding}.tpl")):
            return ".tpl"
        guessed = decode_losslessly(self.to_bytes())[1]
        return (
            ".tpl" if codecs.lookup(guessed).name == codecs.lookup(self.encoding).name else ending
        )

    @property
    def binary(self) -> bool:
        return "\0" in self.text[:_SAMPLE]

    def with_text(self, text: str) -> "TextFile":
        return replace(self, text=text)

    def to_bytes(self) -> bytes:
        if len(self.line_ends) > 1 and self.text.count("\n") == len(self.line_ends):
            ends = iter(self.line_ends)
            text = re.sub("\n", lambda _: next(ends), self.text)
        else:
            text = self.text.replace("\n", Counter(self.line_ends).most_common(1)[0][0])
        try:
            return self.mark + text.encode(self.encoding, "surrogateescape")
        except UnicodeEncodeError as error:
            raise InputError(
                f"{text[error.start : error.end]!r} cannot be written in this file's encoding, "
                f"{self.encoding}; use other characters, or save the file as UTF-8."
            ) from None

    def write(self, path: Path) -> None:
        data = self.to_bytes()
        partial = path.with_name(f".{path.name}.partial")
        try:
            partial.write_bytes(data)
            if path.exists():
                shutil.copymode(path, partial)
            partial.replace(path)
        except OSError as error:
            raise StorageError(
                f"'{path}' cannot be written ({error.strerror}); choose another folder."
            ) from None


def _whole_lines(data: bytes) -> bytes:
    """Or whole words. In UTF-16 and UTF-32 the cut is where a character ends."""
    end = (data.rfind(b"\n") + 1) or (data.rfind(b" ") + 1) or len(data)
    return data[: end + -end % 4 if b"\0" in data else end]
