"""What an installer holds: a CycloneDX bill of materials, licence texts and SHA-256 sums."""

import hashlib
import json
import re
import shutil
import zipfile
from collections.abc import Iterable
from email import message_from_bytes
from email.message import Message
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from packaging.utils import canonicalize_name

from installer.builders import qt_parts
from installer.project import NAME, PROJECT, ROOT, VERSION, SetupError, output

BILL = "sbom.cdx.json"
LICENCES = "third-party-licenses.txt"
_COMMON_TEXTS = Path("/usr/share/common-licenses")
_QT_WHEELS = ("pyside6-essentials", "shiboken6")


class Component(NamedTuple):
    name: str
    version: str
    purl: str
    licence: str  # in short
    text: str  # in full
    sha256: str = ""  # of the file that it was unpacked from


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def of_wheel(wheel: Path) -> Component:
    with zipfile.ZipFile(wheel) as archive:
        files = [name for name in archive.namelist() if not name.endswith("/")]
        about = next(name for name in files if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        metadata = message_from_bytes(archive.read(about))
        texts = [archive.read(name).decode(errors="replace") for name in files if _is_licence(name)]
    name, version = canonicalize_name(metadata["Name"]), metadata["Version"]
    licence = _licence_name(metadata)
    if name in _QT_WHEELS:  # of the licences on offer, we take this one
        licence = "LGPL-3.0-only"
        texts = [f"See the notice on Qt above, {_COMMON_TEXTS}/LGPL-3 and {_COMMON_TEXTS}/GPL-3."]
    if not texts:
        raise SetupError(f"{wheel.name} holds no licence text, so it may not be passed on.")
    purl = f"pkg:pypi/{name}@{version}"
    return Component(name, version, purl, licence, "\n\n".join(texts), sha256(wheel))


def _is_licence(path: str) -> bool:
    named = re.search(r"(?i)(^|/)(licen[cs]e|copying|notice)[^/]*(?<!\.py)(?<!\.pyi)$", path)
    return ".dist-info/licenses/" in path or named is not None


def _licence_name(metadata: Message) -> str:
    """Wheels state it in one of three fields, the oldest of which may hold the whole text."""
    classifiers = metadata.get_all("Classifier", [])
    classes = [each.split(" :: ")[-1] for each in classifiers if each.startswith("License ::")]
    first_line = (metadata["License"] or "See its text").splitlines()[0]
    return metadata["License-Expression"] or ", ".join(classes) or first_line


def of_debian(files: Iterable[Path]) -> list[Component]:
    """The Debian packages that these files of this machine came from."""
    # dpkg knows some files under /lib and others under /usr/lib, which is the same folder.
    patterns = {"*" + str(file.resolve()).removeprefix("/usr") for file in files}
    owners = output("dpkg-query", "--search", *patterns).splitlines()
    packages = {line.split(": ")[0] for line in owners if not line.startswith("diversion")}
    rows = output("dpkg-query", "--show", "--showformat=${Package} ${Version}\n", *packages)
    components = []
    for name, version in sorted(row.split() for row in rows.splitlines()):
        purl = f"pkg:deb/debian/{quote(name)}@{quote(version)}?distro=debian-12"
        text = Path("/usr/share/doc", name, "copyright").read_text("utf-8", errors="replace")
        components.append(Component(name, version, purl, f"See {LICENCES}", text))
    return components


def bill_of_materials(components: list[Component]) -> dict[str, Any]:
    def entry(component: Component) -> dict[str, Any]:
        hashes = [{"alg": "SHA-256", "content": component.sha256}] if component.sha256 else []
        return {
            "type": "library",
            "bom-ref": component.purl,
            "name": component.name,
            "version": component.version,
            "purl": component.purl,
            "licenses": [{"license": {"name": component.licence}}],
            "hashes": hashes,
        }

    program = {"type": "application", "bom-ref": NAME, "name": NAME, "version": VERSION}
    return {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "version": 1,
        "metadata": {"component": program | {"licenses": [{"expression": PROJECT["license"]}]}},
        "components": [entry(component) for component in components],
        "dependencies": [{"ref": NAME, "dependsOn": [each.purl for each in components]}],
    }


def licence_texts(components: list[Component]) -> str:
    qt = next(each.version for each in components if each.name in _QT_WHEELS)
    notice = Path(__file__).with_name("notice.txt").read_text("utf-8").format(qt=qt)
    sections = {f"{each.name} {each.version}": each.text for each in components}
    sections |= qt_parts.licences()
    # Debian's texts only point to the common licences, which other systems lack.
    cited = set(re.findall(r"common-licenses/([\w.-]*\w)", "\n".join([notice, *sections.values()])))
    for path in sorted(_COMMON_TEXTS / name for name in cited):
        if path.is_file():
            sections[str(path)] = path.read_text("utf-8")
    rule = "=" * 78
    return notice + "".join(
        f"\n{rule}\n{title}\n{rule}\n\n{text}\n" for title, text in sections.items()
    )


def write_into(folder: Path, components: list[Component]) -> None:
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    (folder / BILL).write_text(json.dumps(bill_of_materials(components), indent=1), "utf-8")
    (folder / LICENCES).write_text(licence_texts(components), "utf-8")


def copy_beside(product: Path, folder: Path) -> None:
    """So that a site can review what `product` holds without installing it."""
    for name in (BILL, LICENCES):
        shutil.copy(folder / name, f"{product}.{name}")


def write_sums(folder: Path) -> None:
    sums = folder / "SHA256SUMS"
    files = sorted(path for path in folder.iterdir() if path.is_file() and path != sums)
    sums.write_text("".join(f"{sha256(path)}  {path.name}\n" for path in files), "utf-8")
