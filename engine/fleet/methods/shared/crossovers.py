"""Crossing and mutating orders of stops. The stretch from `first` up to `last` is the one exchanged."""

from engine.arrays import Ints
from engine.compiled import lean_kernel


@lean_kernel
def pmx(parent: Ints, donor: Ints, first: int, last: int, child: Ints, places: Ints) -> None:
    """Partially mapped crossover: the donor's stretch goes in, and each gene that is then there twice is mapped."""
    for gene in parent:
        places[gene] = -1
    for index in range(first, last):
        places[donor[index]] = index
    for index in range(len(parent)):
        gene = parent[index]
        while not first <= index < last and places[gene] >= 0:
            gene = parent[places[gene]]
        child[index] = donor[index] if first <= index < last else gene


@lean_kernel
def ox(parent: Ints, donor: Ints, first: int, last: int, in_front: bool, child: Ints, places: Ints) -> None:
    """Liu's order crossover: the donor's stretch goes to one end, and the parent's other genes keep their order."""
    for gene in parent:
        places[gene] = -1
    for index in range(first, last):
        places[donor[index]] = index
        child[index - first + (0 if in_front else len(parent) - last + first)] = donor[index]
    count = last - first if in_front else 0
    for gene in parent:
        if places[gene] < 0:
            child[count], count = gene, count + 1


@lean_kernel
def reverse_genes(order: Ints, first: int, last: int) -> None:
    for step in range((last - first) // 2):
        order[first + step], order[last - 1 - step] = order[last - 1 - step], order[first + step]
