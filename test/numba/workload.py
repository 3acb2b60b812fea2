"""Compiled functions of known cost. A comment at the end of a line names it for the tests."""

import hashlib
import json
import math
import re
import sys
import time

import numpy as np
from numba import njit, prange, vectorize


@njit
def arithmetic(rows):
    x = 0.3
    for _ in range(rows):
        for _ in range(300):
            x = x * 0.999 + 0.1  # arithmetic 10
        for _ in range(900):
            x = x * 0.998 + 0.2  # arithmetic 30
        for _ in range(1800):
            x = x * 0.997 + 0.3  # arithmetic 60
    return x


@njit
def library(rows):
    x = 0.3
    for _ in range(rows):
        x = math.cos(x)  # library 10
        x = math.cos(math.cos(math.cos(x)))  # library 30
        x = math.cos(math.cos(math.cos(math.cos(math.cos(math.cos(x))))))  # library 60
    return x


@njit
def scalars(a):
    for index in range(len(a)):
        x = np.cos(a[index])  # scalar 25
        a[index] = np.cos(np.cos(np.cos(x)))  # scalar 75


@njit
def inner(x):
    return math.cos(x)  # inner


@njit(inline="always")
def always(x):
    return math.cos(x)  # always


@njit
def outer(rows):
    x = 0.3
    for _ in range(rows):
        x = inner(x)  # first call
        x = inner(inner(x))  # second call
        x = always(x)  # third call
    return x


@njit
def arrays(a):
    light = a * 2.0 + 1.0  # light array
    heavy = np.sin(np.sin(np.sin(a)))  # heavy array
    spread = (
        np.cos(a)  # first part
        + np.cos(-a)  # second part
    )
    return light.sum() + heavy[5] + spread[5]


@njit(parallel=True)
def fused(a):
    b = np.cos(a)  # fused 25
    c = np.cos(np.cos(np.cos(b)))  # fused 75
    return np.sum(c)


@njit(parallel=True)
def explicit(a):
    total = 0.0
    for index in prange(len(a)):
        total += math.cos(a[index])  # prange
    return total


@njit
def products(small, large):
    first = small @ small  # small product
    second = large @ large  # large product
    return first[0, 0] + second[0, 0]


@njit(fastmath=True, cache=True)
def vectorized(a):
    total = 0.0
    for value in a:
        total += value * value  # cached
    return total


@njit
def counting(last):
    for number in range(last):
        yield number


@vectorize
def scaled(x):
    return x * 3.0


@njit(debug=True)
def debugged(rows):
    total = 0
    for number in counting(rows):
        total += number
    return total


@njit
def recursive(depth):  # entry
    return depth if depth < 2 else recursive(depth - 1) + recursive(depth - 2)


def interpreted(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        sum(range(1000))


def opcodes(function):
    lines = re.findall(r"^\t([a-z]\w*)", next(iter(function.inspect_asm().values())), re.MULTILINE)
    return {"hash": hashlib.sha256(" ".join(lines).encode()).hexdigest(), "vectors": "addpd" in " ".join(lines)}


def main(repeats):
    a = np.full(400_000, 0.739)
    small, large = np.ones((250, 250)), np.ones((500, 500))
    results = None
    for _ in range(repeats):
        results = [arithmetic(20_000), library(700_000), outer(250_000), arrays(a), fused(a), fused(a), explicit(a)]
        scalars(a.copy())
        recursive(30)
        results += [products(small, large), sum(vectorized(a) for _ in range(50)), scaled(a)[0], debugged(5)]
    interpreted(0.03 * repeats)
    functions = [arithmetic, library, outer, scalars, arrays, fused, recursive]
    print(json.dumps({"results": [f"{each:.9g}" for each in results], "opcodes": list(map(opcodes, functions))}))
    sys.exit(3)


if __name__ == "__main__":
    main(int(sys.argv[1]))
