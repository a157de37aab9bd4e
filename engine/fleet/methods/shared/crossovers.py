"""Crossing and mutating chromosomes, which are orders of genes in which each gene comes once.

A *stretch* is the slice from `first` up to, but without, `last`. A crossover overwrites `child`, which is as long as
its parents. It also overwrites `index_in_donor`, which is scratch space that any gene can index.
"""

from engine.arrays import Ints
from engine.compiled import inline_kernel, lean_kernel

_NOT_IN_STRETCH = -1


@inline_kernel
def _index_stretch(donor: Ints, first: int, last: int, index_in_donor: Ints) -> None:
    """Note where each gene of the donor's stretch lies, and mark all other genes as not in it."""
    for gene in donor:
        index_in_donor[gene] = _NOT_IN_STRETCH
    for index in range(first, last):
        index_in_donor[donor[index]] = index


@lean_kernel
def pmx(parent: Ints, donor: Ints, first: int, last: int, child: Ints, index_in_donor: Ints) -> None:
    """Partially mapped crossover: the child is the parent, with the donor's stretch in place of its own.

    A gene outside the stretch that would then come twice is replaced by the gene that its twin displaced.
    """
    _index_stretch(donor, first, last, index_in_donor)
    for index in range(len(parent)):
        if first <= index < last:
            child[index] = donor[index]
            continue
        gene = parent[index]
        while index_in_donor[gene] != _NOT_IN_STRETCH:
            gene = parent[index_in_donor[gene]]
        child[index] = gene


@lean_kernel
def ox(parent: Ints, donor: Ints, first: int, last: int, in_front: bool, child: Ints, index_in_donor: Ints) -> None:
    """Order crossover, as in Liu et al. 2021: the donor's stretch goes to the child's front, or else to its back.

    The other genes keep the order that they have in the parent.
    """
    _index_stretch(donor, first, last, index_in_donor)
    length = last - first
    if in_front:
        stretch_at = 0
        others_at = length
    else:
        stretch_at = len(parent) - length
        others_at = 0
    for offset in range(length):
        child[stretch_at + offset] = donor[first + offset]
    for gene in parent:
        if index_in_donor[gene] == _NOT_IN_STRETCH:
            child[others_at] = gene
            others_at += 1


@inline_kernel
def swap_genes(order: Ints, one: int, other: int) -> None:
    """Swap the genes at two indices, in place."""
    order[one], order[other] = order[other], order[one]


@lean_kernel
def reverse_genes(order: Ints, first: int, last: int) -> None:
    """Reverse a stretch, in place."""
    for offset in range((last - first) // 2):
        swap_genes(order, first + offset, last - 1 - offset)
