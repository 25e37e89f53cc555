"""A simulator's text files, in whatever encoding and with whatever line ends they came."""

import re
import shutil
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from screening_gui.errors import InputError, StorageError
from screening_gui.text.decoding import decode_losslessly

MAX_TEXT_BYTES = 256 * 2**20
TEXT_LIMIT = f"{MAX_TEXT_BYTES // 2**20} MB"

_LINE_END = re.compile(r"\r\n|\r|\n")
_SAMPLE = 65536


@dataclass(frozen=True)
class TextFile:
    """`text` ends its lines with "\\n", as an editor shows it. `to_bytes` restores the rest."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""
    line_ends: tuple[str, ...] = ("\n",)  # one for all lines, or one a line where they differ

    @classmethod
    def from_bytes(cls, data: bytes) -> "TextFile":
        text, encoding, mark = decode_losslessly(data)
        if "\r" not in text:
            return cls(text, encoding, mark)
        ends = tuple(_LINE_END.findall(text))
        ends = ends if len(set(ends)) > 1 else ends[:1]
        return cls(_LINE_END.sub("\n", text), encoding, mark, ends)

    @classmethod
    def read(cls, path: Path) -> "TextFile":
        try:
            if not path.is_file():
                raise InputError(f"There is no file '{path}'; correct its name.")
            if path.stat().st_size > MAX_TEXT_BYTES:
                raise InputError(f"'{path.name}' is larger than {TEXT_LIMIT}; use a smaller file.")
            return cls.from_bytes(path.read_bytes())
        except OSError as error:
            raise InputError(
                f"'{path}' cannot be read ({error.strerror}); check its permissions."
            ) from None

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
