"""Bucket elimination: summing out the variables of a weighted 2-CNF formula, one after another.

A clause or a table waits in the bucket of the first of its variables to go. Their product, summed over that variable,
is a table on its neighbours. A table is a flat list, in which bit k of an index is the value of its variable number k.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from gmpy2 import mpz

from qsat2.graphs.buffers import blank

Table: TypeAlias = tuple[tuple[int, ...], list[mpz]]

_ZERO, _ONE = mpz(0), mpz(1)
_FEW_TABLES = 4
_ENTRIES_BETWEEN_CHECKS = 2**10


def sum_out(
    weights: Sequence[int], clauses: Sequence[tuple[int, int]], order: list[tuple[int, ...]], check: Callable[[], None]
) -> int:
    """`order` is that of `elimination_order`, for a formula whose variables have these weights when true."""
    rank, bit = blank(len(weights) + 1), blank(len(weights) + 1)
    for step in range(len(order)):
        variable = order[step][0]
        rank[variable] = step
    # The clauses of each bucket are a linked list, in which they count from 1.
    head, following = blank(len(order)), blank(len(clauses) + 1)
    for link in range(1, len(clauses) + 1):
        first, second = clauses[link - 1]
        if first != -second:
            step = min(rank[abs(first)], rank[abs(second)])
            following[link], head[step] = head[step], link
    buckets: dict[int, list[Table]] = {}
    indices, totals, work = blank(1 << max(map(len, order), default=0)), [_ONE], 0
    for step in range(len(order)):
        scope = order[step]
        for place in range(len(scope)):
            variable = scope[place]
            bit[variable] = 1 << place
        joint = [_ONE, mpz(weights[scope[0] - 1])] * (1 << (len(scope) - 1))
        work += len(joint)
        if work > _ENTRIES_BETWEEN_CHECKS:
            work = 0
            check()
        link = head[step]
        while link:
            (first, second), link = clauses[link - 1], following[link]
            broken = (bit[-first] if first < 0 else 0) | (bit[-second] if second < 0 else 0)
            _exclude(joint, bit[abs(first)] | bit[abs(second)], broken)
        for members, entries in _merged(buckets.pop(step, [])):
            _multiply(joint, members, entries, scope, indices)
        summed = [joint[2 * index] + joint[2 * index + 1] for index in range(len(joint) >> 1)]
        if len(scope) == 1:
            totals.append(summed[0])
            continue
        earliest = len(order)
        for place in range(1, len(scope)):
            variable = scope[place]
            earliest = min(earliest, rank[variable])
        buckets.setdefault(earliest, []).append((scope[1:], summed))
    return int(balanced_product(totals))


def _exclude(joint: list[mpz], mask: int, broken: int) -> None:
    for index in range(len(joint)):
        if index & mask == broken:
            joint[index] = _ZERO


def _multiply(
    joint: list[mpz], members: tuple[int, ...], entries: list[mpz], scope: tuple[int, ...], indices: memoryview
) -> None:
    """Multiply a table on `scope` by one on some of its `members`."""
    for place in range(len(scope)):
        stride = 0
        for member in range(len(members)):
            if members[member] == scope[place]:
                stride = 1 << member
        for index in range(1 << place):
            indices[index + (1 << place)] = indices[index] + stride
    for index in range(len(joint)):
        if joint[index] is _ONE:
            joint[index] = entries[indices[index]]
        elif joint[index] is not _ZERO:
            joint[index] = joint[index] * entries[indices[index]]


def _merged(tables: list[Table]) -> list[Table]:
    """The hub of a star has a table from each leaf, whose product must be balanced too."""
    if len(tables) <= _FEW_TABLES:
        return tables
    alike: dict[tuple[int, ...], list[list[mpz]]] = {}
    for members, entries in tables:
        alike.setdefault(members, []).append(entries)
    return [(members, list(map(balanced_product, zip(*same, strict=True)))) for members, same in alike.items()]


def balanced_product(factors: Sequence[mpz]) -> mpz:
    """Nearly linear in the length of the result, where one by one is quadratic."""
    queue, index = list(factors) or [_ONE], 0
    while index + 1 < len(queue):
        queue.append(queue[index] * queue[index + 1])
        index += 2
    return queue[index]
