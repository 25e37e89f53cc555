"""From the bytes of a text file to its text, whatever program saved it."""

import codecs
import re
from contextlib import suppress

from screening_gui.errors import InputError

_MARKS = (  # UTF-32's little-endian mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_OTHER_SYSTEMS = ["euc_jp", "koi8_r", "cp866"]  # in which programs write, and spreadsheets do not
_SAMPLE = 2**16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode(data: bytes, source: str, encoding: str = "") -> tuple[str, str]:
    """The text, and a note for the user if its encoding had to be guessed."""
    note = ""
    if not (encoding := encoding or _evident_encoding(data)):
        encoding = _likeliest_code_page(data, _CODE_PAGES)
        note = guess_note(source, encoding)
    try:
        text = _decoded(data, encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}, line {line}: a character is not valid {encoding}; type it again, or save "
            "the file as UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if _CONTROL.search(text, endpos=_SAMPLE):
        raise InputError(f"{source} is not a text file; save it as plain text, in UTF-8.")
    return text, note


def guess_note(source: str, encoding: str) -> str:
    return f"{source} is not UTF-8 and was read as {encoding}; check the letters of its names."


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'; use one such as cp1252.") from None


def decode_losslessly(data: bytes) -> tuple[str, str, bytes]:
    """The text, its encoding and its byte-order mark, which give the same bytes back.

    Nothing is refused: a wrong guess shows oddly, but changes nothing in a file that is rewritten.
    """
    mark = next((mark for mark, _ in _MARKS if data.startswith(mark)), b"")
    body = data[len(mark) :]
    if not (encoding := _evident_encoding(data)):
        encoding = _likeliest_code_page(body[:_SAMPLE], _CODE_PAGES + _OTHER_SYSTEMS)
        encoding = encoding if _round_trips(body, encoding) else "cp1252"
    try:
        return body.decode(encoding, "surrogateescape"), encoding, mark
    except UnicodeError:
        return data.decode("latin-1"), "latin-1", b""


def decode_as_named(data: bytes, source: str, encoding: str) -> tuple[str, str, bytes]:
    """As `decode_losslessly`, in the encoding that the user gave, unless a mark states one."""
    if any(data.startswith(mark) for mark, _ in _MARKS):
        return decode_losslessly(data)
    with suppress(UnicodeError):
        if (text := _decoded(data, encoding)).encode(encoding) == data:
            return text, codecs.lookup(encoding).name, b""
    raise InputError(f"{source} is not written in {encoding}; choose another encoding.")


def _evident_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if even + odd > len(sample) / 5 and max(even, odd) > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if data.isascii():
        return "utf-8"
    # UTF-8 with a stray byte is damaged; read as a code page, all its accents would be garbled.
    text = data.decode(errors="replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "utf-8" if sound >= 2 * broken else ""


def _likeliest_code_page(data: bytes, candidates: list[str]) -> str:
    # A detector needs whole words of another script. Lone accents are most often Western.
    if b"\0" in data or not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=candidates).best()
    return best.encoding if best else "cp1252"


def _round_trips(data: bytes, encoding: str) -> bool:
    try:
        return data.decode(encoding).encode(encoding) == data
    except UnicodeError:
        return False
