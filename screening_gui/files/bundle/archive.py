"""The zip and its manifest. What is read is untrusted; what is written has no clock or owner."""

import hashlib
import io
import re
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

from screening_gui.errors import InputError
from screening_gui.files.disk import read_bytes

MANIFEST = "manifest.sha256"
MAX_BYTES = 2**31  # unpacked
MAX_ENTRIES = 200_000
_MAX_NAME, _MAX_DEPTH = 1000, 50
# Past this size, contents may be only so many times as large as their zip.
_SMALL, _MAX_RATIO = 2**26, 200
_UNSAFE_PART = re.compile(
    r'|.*[\x00-\x1f\ud800-\udfff\\:*?"<>|].*|.*[. ]|(con|prn|aux|nul|com\d|lpt\d) *(\..*)?',
    re.IGNORECASE | re.DOTALL,
).fullmatch

Files = Mapping[str, bytes]


def name_fault(names: Iterable[str]) -> str:
    """Why these files could not all be written inside one folder on any system, if so."""
    seen: dict[str, str] = {}
    for name in names:
        parts = name.split("/")
        if len(name) > _MAX_NAME or len(parts) > _MAX_DEPTH or any(map(_UNSAFE_PART, parts)):
            return f"the name {name!r:.100} would leave its folder or is not allowed everywhere"
        if (folded := unicodedata.normalize("NFC", name).casefold()) in seen:
            return f"the name {name!r:.100} is there twice"
        seen[folded] = name
    for folded, name in seen.items():
        if any(str(parent) in seen for parent in PurePosixPath(folded).parents):
            return f"{name!r:.100} lies in a folder that is also a file"
    return ""


def with_manifest(files: Files) -> dict[str, bytes]:
    """In order of name, with their sums in the form that `sha256sum -c` checks."""
    ordered = {name: files[name] for name in sorted(files) if name != MANIFEST}
    lines = (f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in ordered.items())
    return {**ordered, MANIFEST: "".join(lines).encode()}


def sum_differences(files: Files) -> list[str]:
    lines = files[MANIFEST].decode(errors="replace").replace("\r\n", "\n").split("\n")
    sums = {line[66:]: line[:64].lower() for line in lines if line}
    differences = [f"{name!r:.200} is missing." for name in sums if name not in files]
    for name, data in files.items():
        if name not in sums:
            differences += [f"'{name}' was added: it is not in the manifest."] * (name != MANIFEST)
        elif hashlib.sha256(data).hexdigest() != sums[name]:
            differences.append(f"'{name}' was changed: its SHA-256 sum is not the manifest's.")
    return differences


def pack(files: Files) -> bytes:
    packed = _zip(files, zipfile.ZIP_DEFLATED)
    if _is_bomb(sum(map(len, files.values())), len(packed)):
        return _zip(files, zipfile.ZIP_STORED)  # so that our own reader takes it
    return packed


def _zip(files: Files, compression: int) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system, entry.external_attr = 3, (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, data, compression)
    return buffer.getvalue()


def _is_bomb(unpacked: int, packed: int) -> bool:
    return unpacked > min(MAX_BYTES, max(_SMALL, _MAX_RATIO * packed))


def unpack(path: Path) -> dict[str, bytes]:
    """Into memory: nothing reaches the disk."""
    packed = read_bytes(path, MAX_BYTES + _SMALL)
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            if fault := _fault(archive.infolist(), len(packed)):
                raise refused(path, fault)
            files = {e.filename: _read(archive, e) for e in archive.infolist() if not e.is_dir()}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError):
        raise InputError(f"'{path}' is not a zip file, or is damaged; get another copy.") from None
    if MANIFEST not in files:
        raise InputError(f"'{path}' has no {MANIFEST}; choose a bundle that this program saved.")
    return files


def _fault(entries: list[zipfile.ZipInfo], packed: int) -> str:
    if len(entries) > MAX_ENTRIES:
        return f"it has more than {MAX_ENTRIES:,} files"
    if _is_bomb(unpacked := sum(entry.file_size for entry in entries), packed):
        return f"it would unpack to {unpacked >> 20:,} MB, which is too large"
    for entry in entries:
        if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
            return f"{entry.filename!r:.100} is a link or a device"
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return f"{entry.filename!r:.100} is packed in an unusual way"
    folders = (entry.orig_filename[:-1] for entry in entries if entry.is_dir())
    files = (entry.orig_filename for entry in entries if not entry.is_dir())
    return name_fault(files) or next(filter(None, (name_fault([name]) for name in folders)), "")


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    with archive.open(entry) as stream:
        # With no size, zipfile would inflate everything before it saw that the entry lied.
        return stream.read(entry.file_size + 1)


def refused(path: Path, fault: str) -> InputError:
    return InputError(f"The bundle '{path}' is refused: {fault}. Ask its sender for a sound one.")
