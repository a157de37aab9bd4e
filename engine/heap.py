"""A binary min-heap over arrays. The caller keeps its size, and skips entries that have gone stale."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel


class Heap(NamedTuple):
    keys: Floats
    items: Ints

    @classmethod
    def with_room(cls, entries: int) -> "Heap":
        return cls(np.empty(entries + 2), np.empty(entries + 2, np.int32))


@inline_kernel
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    slot = size + 1
    while slot > 1 and heap.keys[slot >> 1] > key:
        heap.keys[slot], heap.items[slot] = heap.keys[slot >> 1], heap.items[slot >> 1]
        slot >>= 1
    heap.keys[slot], heap.items[slot] = key, item
    return size + 1


@inline_kernel
def pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """Returns the least key, its item and the new size."""
    least, item = heap.keys[1], heap.items[1]
    last_key, last_item = heap.keys[size], heap.items[size]
    slot = 1
    while 2 * slot < size:
        child = 2 * slot + (heap.keys[2 * slot + 1] < heap.keys[2 * slot])
        if heap.keys[child] >= last_key:
            break
        heap.keys[slot], heap.items[slot] = heap.keys[child], heap.items[child]
        slot = child
    heap.keys[slot], heap.items[slot] = last_key, last_item
    return least, item, size - 1
