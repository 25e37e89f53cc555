import zipfile

import pytest


@pytest.fixture
def make_wheel(tmp_path):
    def make(name, version="1", metadata="License-Expression: MIT\n", licence="Do as you like."):
        path = tmp_path / f"{name}-{version}-py3-none-any.whl"
        info = f"{name}-{version}.dist-info"
        with zipfile.ZipFile(path, "w") as wheel:
            wheel.writestr(f"{name}.py", f"VERSION = {version}\n")
            head = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
            wheel.writestr(f"{info}/METADATA", head + metadata)
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
            wheel.writestr(f"{info}/RECORD", "")
            if licence:
                wheel.writestr(f"{info}/licenses/LICENSE", licence)
        return path

    return make
