"""A binary min-heap over arrays, for kernels.

Slot 1 holds the least key. The children of slot n are 2n and 2n + 1, and its parent is n >> 1. The caller keeps the
size. A key cannot be lowered: the caller pushes the item again, and skips the stale entry when that comes out.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel


class Heap(NamedTuple):
    """The key and the item in each slot. Slot 0 is unused."""

    keys: Floats
    items: Ints

    @classmethod
    def with_room(cls, entries: int) -> "Heap":
        """An empty heap for this many entries. Nothing checks that they fit."""
        return cls(np.empty(entries + 2), np.empty(entries + 2, np.int32))


@inline_kernel
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an item to a heap of `size` entries, and return the new size."""
    slot = size + 1
    while slot > 1 and heap.keys[slot >> 1] > key:
        parent = slot >> 1
        heap.keys[slot], heap.items[slot] = heap.keys[parent], heap.items[parent]
        slot = parent
    heap.keys[slot], heap.items[slot] = key, item
    return size + 1


@inline_kernel
def pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """Take the least entry from a heap that is not empty, and return its key, its item and the new size."""
    least, item = heap.keys[1], heap.items[1]
    # The last entry sinks from the top until no child is less.
    last_key, last_item = heap.keys[size], heap.items[size]
    slot = 1
    while 2 * slot < size:
        left = 2 * slot
        # Adding the comparison picks the lesser child without a branch, which the processor could not predict.
        child = left + (heap.keys[left + 1] < heap.keys[left])
        if heap.keys[child] >= last_key:
            break
        heap.keys[slot], heap.items[slot] = heap.keys[child], heap.items[child]
        slot = child
    heap.keys[slot], heap.items[slot] = last_key, last_item
    return least, item, size - 1
