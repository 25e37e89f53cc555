"""Random bytes from a hash, which unlike numpy's generators is the same in every release."""

from hashlib import shake_128


def random_bytes(purpose: bytes, seed: int, numbers: range, width: int) -> bytes:
    """`width` bytes for each number."""
    return b"".join(shake_128(b"%s|%d|%d" % (purpose, seed, n)).digest(width) for n in numbers)
