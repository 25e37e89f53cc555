"""Starts an installed command: start.py NAME MODULE:FUNCTION [ARGUMENTS]"""

import os
import sys
from importlib import import_module

TOP = os.path.dirname(os.path.abspath(__file__))


def use_own_fonts() -> None:
    """Tell fontconfig directly: FONTCONFIG_FILE would pass on to the user's simulators."""
    import ctypes

    fontconfig = ctypes.CDLL(f"{TOP}/packages/PySide6/Qt/lib/libfontconfig.so.1")
    fontconfig.FcConfigCreate.restype = ctypes.c_void_p
    config = ctypes.c_void_p(fontconfig.FcConfigCreate())
    fontconfig.FcConfigParseAndLoad(config, os.fsencode(f"{TOP}/fonts/fonts.conf"), True)
    fontconfig.FcConfigSetCurrent(config)


if __name__ == "__main__":
    if not os.path.exists("/etc/fonts/fonts.conf"):
        use_own_fonts()
    _, name, entry, *arguments = sys.argv
    sys.argv = [name, *arguments]
    module, function = entry.split(":")
    sys.exit(getattr(import_module(module), function)())
