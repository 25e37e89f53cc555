"""Shipped with the private Python, whose `._pth` file keeps a script's folder off the path.

A user's simulator script must find the modules beside it, as under any other Python.
"""

import os
import sys

_options = sys.orig_argv[: -len(sys.argv)]
if sys.argv[0].endswith(".py") and "-P" not in _options and "-I" not in _options:
    sys.path.insert(0, os.path.dirname(os.path.realpath(sys.argv[0])))

# Many FMUs need Microsoft's C++ library, which a new Windows lacks. Qt for Python brings a copy.
if sys.platform == "win32" and not os.path.exists(
    os.path.expandvars(r"%SystemRoot%\System32\msvcp140.dll")
):
    os.add_dll_directory(os.path.join(os.path.dirname(os.path.abspath(__file__)), "shiboken6"))
