"""Hadamard matrices: Sylvester's doubling, Paley's two constructions, and their products."""

import itertools
import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

Signs = NDArray[np.int8]

_TWO = np.array([[1, 1], [1, -1]], dtype=np.int8)


def smallest_order(at_least: int) -> int:
    return next(order for order in itertools.count(max(2, at_least)) if _recipe(order))


@lru_cache(maxsize=4)
def hadamard(order: int) -> Signs:
    """A matrix of ±1 with orthogonal columns, the first all +1. `order` is a `smallest_order`."""
    build = _recipe(order)
    assert build is not None
    matrix = build()
    matrix = matrix * matrix[:, :1]
    matrix.flags.writeable = False
    return matrix


@cache
def _recipe(order: int) -> Callable[[], Signs] | None:
    """Paley first: his matrices spread an interaction over many columns instead of one."""
    if order == 2:
        return lambda: _TWO
    if order % 4:
        return None
    if _prime_power(order - 1):
        return lambda: _conference(order - 1) + np.eye(order, dtype=np.int8)
    if order % 8 == 4 and _prime_power(order // 2 - 1):
        return lambda: _paley_second(order // 2 - 1)
    for part in range(2, math.isqrt(order) + 1):
        if order % part == 0 and _recipe(part) and _recipe(order // part):
            return lambda: np.kron(hadamard(part), hadamard(order // part)).astype(np.int8)
    return None


def _paley_second(size: int) -> Signs:
    diagonal = np.kron(np.eye(size + 1, dtype=np.int8), np.array([[1, -1], [-1, -1]], np.int8))
    return (np.kron(_conference(size), _TWO) + diagonal).astype(np.int8)


def _conference(size: int) -> Signs:
    """Whether a - b is a square, for a and b in the field of `size` elements, with a border."""
    power = _prime_power(size)
    assert power is not None
    prime, degree = power
    places = prime ** np.arange(degree)
    digits = np.arange(size)[:, None] // places % prime
    character = np.full(size, -1, dtype=np.int8)
    character[np.array(_powers_of_a_generator(prime, degree)[::2]) @ places] = 1
    character[0] = 0
    matrix = np.zeros((size + 1, size + 1), dtype=np.int8)
    matrix[0, 1:], matrix[1:, 0] = 1, 1 if size % 4 == 1 else -1
    for row, element in enumerate(digits, 1):
        matrix[row, 1:] = character[(element - digits) % prime @ places]
    return matrix


def _powers_of_a_generator(prime: int, degree: int) -> list[tuple[int, ...]]:
    """1, x, x², … as coefficients, under the first rule for x^degree that reaches every element."""
    one = (1, *[0] * (degree - 1))
    for rule in itertools.product(range(1, prime), *[range(prime)] * (degree - 1)):
        powers = [one]
        while True:
            *rest, top = powers[-1]
            following = tuple((a + top * b) % prime for a, b in zip([0, *rest], rule, strict=True))
            if following == one:
                break
            powers.append(following)
        if len(powers) == prime**degree - 1:
            return powers
    raise AssertionError("Every finite field has a generator.")


def _prime_power(number: int) -> tuple[int, int] | None:
    prime = next((p for p in range(2, math.isqrt(number) + 1) if number % p == 0), number)
    degree = round(math.log(number, prime))
    return (prime, degree) if prime**degree == number else None
