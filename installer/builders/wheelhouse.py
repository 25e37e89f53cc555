"""A zip of wheels, for sites that allow only Python packages."""

import shutil
from pathlib import Path

from installer.builders import inventory, wheels
from installer.environment import LOCKS
from installer.project import DIST, NAME, VERSION


def product(target: wheels.Target) -> Path:
    return DIST / f"{NAME}-{VERSION}-wheelhouse-{target.system}-py{target.python}.zip"


def build(work: Path, target: wheels.Target) -> Path:
    house = work / product(target).stem
    (house / "wheels").mkdir(parents=True)
    theirs, ours = wheels.third_party(LOCKS / "app.txt", target), wheels.own_wheel(work)
    for wheel in (*theirs, ours):
        shutil.copy(wheel, house / "wheels")
    components = [inventory.of_wheel(wheel) for wheel in theirs]
    lines = [
        f"{each.name}=={each.version} --hash=sha256:{each.sha256}\n"
        for each in (*components, inventory.of_wheel(ours))
    ]
    (house / "requirements.txt").write_text("".join(lines), "utf-8")
    inventory.write_into(house, components)
    shutil.make_archive(str(DIST / house.name), "zip", work, house.name)
    inventory.copy_beside(product(target), house)
    return product(target)
