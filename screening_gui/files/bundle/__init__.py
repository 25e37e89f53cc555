"""A screening and all its evidence as one zip of open formats. docs/formats.md describes it."""

from screening_gui.files.bundle.building import Bundle, build_bundle
from screening_gui.files.bundle.opening import bundled_study, open_bundle
from screening_gui.files.bundle.verifying import Check, Verification, verify_bundle

__all__ = [
    "Bundle",
    "Check",
    "Verification",
    "build_bundle",
    "bundled_study",
    "open_bundle",
    "verify_bundle",
]
