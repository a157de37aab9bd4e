"""The user equilibrium of a TNTP network and its trips, in the files' own units."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.assignment.equilibrium import user_equilibrium
from engine.assignment.links import USUAL_B, USUAL_POWER, Links
from engine.assignment.path_sets import Pairs
from engine.errors import InputError, located
from engine.files import check_size
from engine.formats.tntp_trips import read_trips
from engine.network.graph import Graph
from engine.network.readers.tntp_files import TntpNet, read_net
from engine.wording import counted

USUAL_GAP = 1e-5
# Rounding errors are not much smaller than this.
_LEAST_GAP = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Assignment:
    """How trips spread over a network when each takes its cheapest path, given all the others. `assign` makes one.

    Attributes:
        objective: Beckmann's objective, which the equilibrium makes least, in the files' own units.
        relative_gap: The share of their cost that trips could still save by changing paths.
        iterations: How often the cheapest paths were found anew.
        seconds: How long that took, without reading the files.
        trips: How many trips are on the roads.
        cut_off: How many others have no path.
        notes: What was assumed or left out, as sentences.
    """

    objective: float
    relative_gap: float
    iterations: int
    seconds: float
    trips: float
    cut_off: float
    notes: tuple[str, ...]
    _links: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Assignment: objective {self.objective:,.3f}, relative gap {self.relative_gap:.1e}>"

    def to_frame(self) -> pd.DataFrame:
        """A row for each link in the order of the net file, with the columns `from`, `to`, `flow` and `cost`."""
        return self._links.copy()

    def to_dict(self) -> dict[str, Any]:
        """What `greenlane assign --json` prints."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}


def assign(
    net: str | Path,
    trips: str | Path,
    *,
    gap: float = USUAL_GAP,
    distance_weight: float | None = None,
    toll_weight: float | None = None,
    workers: int | None = None,
) -> Assignment:
    """Find the user equilibrium of a network and its trips, both in the TNTP format.

    Args:
        net: The path of the net file.
        trips: The path of the trips file.
        gap: The relative gap at which to stop.
        distance_weight: The time that a unit of length counts for. The default is the net file's
            `<DISTANCE FACTOR>`, or else 0.
        toll_weight: The time that a unit of toll counts for. The default is its `<TOLL FACTOR>`, or else 0.
        workers: Threads. The default is all cores. The result is the same for any number.

    Raises:
        InputError: If a file cannot be read, the two do not belong together, or a number makes no sense.
    """
    if not _LEAST_GAP <= gap < 1:
        raise InputError(f"gap is {gap:g}. Give a number from {_LEAST_GAP:g} to below 1, such as {USUAL_GAP:g}.")
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give a number above 0.")
    notes: list[str] = []
    with _reading(Path(net)):
        roads = read_net(Path(net))
        nodes = pd.Index(np.unique(roads.links[["init_node", "term_node"]]))
        table = _link_table(roads, distance_weight, toll_weight, notes).sort_values("init_node", kind="stable")
        links = _links(table, nodes, roads.first_thru_node)
    with _reading(Path(trips)):
        pairs = _pairs(read_trips(Path(trips), notes), nodes, notes)

    # The first call may compile, which is not to count in the seconds.
    one_pair = Pairs(pairs.origin[:1], pairs.destination[:1], pairs.trips[:1])
    user_equilibrium(links, one_pair, gap=-1, watch=lambda done, _: done > 0)
    began = time.perf_counter()
    found = user_equilibrium(links, pairs, gap, workers or os.cpu_count() or 1)
    seconds = time.perf_counter() - began
    if not math.isfinite(found.objective):
        raise InputError(f"{net}: a link's time grows beyond any number. Check the capacities and the powers.")

    cut_off = float(pairs.trips[found.is_cut_off].sum())
    if cut_off:
        notes.append(f"Left out {cut_off:,.10g} of the trips, because no path joins their zones.")
    if found.relative_gap > gap:
        notes.append(f"Stopped after {found.iterations:,} iterations, before the gap was down to {gap:g}.")
    flows = pd.DataFrame({"from": table["init_node"], "to": table["term_node"], "flow": found.flow, "cost": found.cost})
    assigned = float(pairs.trips[~found.is_cut_off].sum())
    return Assignment(
        found.objective,
        found.relative_gap,
        found.iterations,
        seconds,
        assigned,
        cut_off,
        tuple(notes),
        flows.sort_index(),
    )


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Check that a file can be read, and name it in any error."""
    with located(path):
        try:
            check_size(path.stat().st_size)
            yield
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}). Check the path.") from error


def _link_table(
    net: TntpNet, distance_weight: float | None, toll_weight: float | None, notes: list[str]
) -> pd.DataFrame:
    """The file's links with nothing left out, and with a column `fixed_cost`."""
    table = net.links.fillna({"b": USUAL_B, "power": USUAL_POWER, "toll": 0.0})
    if unknown := int(net.links[["b", "power"]].isna().any(axis=1).sum()):
        notes.append(
            f"Took b as {USUAL_B:g} and the power as {USUAL_POWER:g} on {counted(unknown, 'link')} without them."
        )
    for column in ("capacity", "length", "free_flow_time", "b", "power", "toll"):
        _refuse(table, ~(np.isfinite(table[column]) & (table[column] >= 0)), f"its {column} is negative or no number")
    is_constant = (table["b"] == 0) | (table["free_flow_time"] == 0)
    _refuse(table, (table["capacity"] == 0) & ~is_constant, "its capacity is 0")
    table.loc[is_constant, ["capacity", "power"]] = 1.0

    per_length = _weight(distance_weight, net, "DISTANCE FACTOR")
    per_toll = _weight(toll_weight, net, "TOLL FACTOR")
    if per_length or per_toll:
        notes.append(f"A link costs its time, plus {per_length:g} times its length and {per_toll:g} times its toll.")
    else:
        notes.append("A link costs only its time, since no weight is given for its length or its toll.")
    return table.assign(fixed_cost=per_length * table["length"] + per_toll * table["toll"])


def _refuse(table: pd.DataFrame, is_faulty: pd.Series, fault: str) -> None:
    if is_faulty.any():
        start, end = table.loc[is_faulty, ["init_node", "term_node"]].iloc[0]
        raise InputError(f"the link from {start} to {end}: {fault}. Correct it.")


def _weight(given: float | None, net: TntpNet, name: str) -> float:
    written = net.metadata.get(name, "0").strip("\t ;") if given is None else given
    weight = float(pd.to_numeric(written, errors="coerce"))
    if not 0 <= weight < math.inf:
        raise InputError(f'the {name.lower().replace("factor", "weight")} is "{written}". Give a number, 0 or more.')
    return weight


def _links(table: pd.DataFrame, nodes: pd.Index, first_thru_node: int) -> Links:
    def column(name: str) -> Floats:
        return np.array(table[name], float)

    tail = nodes.get_indexer(table["init_node"]).astype(np.int32)
    head = nodes.get_indexer(table["term_node"]).astype(np.int32)
    return Links(
        graph=Graph.of(tail, head, len(nodes)),
        is_through=np.array(nodes >= first_thru_node),
        free_time=column("free_flow_time"),
        capacity=column("capacity"),
        b=column("b"),
        power=column("power"),
        fixed_cost=column("fixed_cost"),
    )


def _pairs(table: pd.DataFrame, nodes: pd.Index, notes: list[str]) -> Pairs:
    """The trips between different zones. A zone is the node of the same number."""
    table = table[table["trips"] > 0]
    stays = table["origin"] == table["destination"]
    if stays.any():
        notes.append(f"Left out {table.loc[stays, 'trips'].sum():,.10g} of the trips, because they stay in their zone.")
    table = table[~stays].sort_values("origin", kind="stable")
    if repeated := int(table.duplicated(["origin", "destination"]).sum()):
        notes.append(f"Added up the trips of pairs of zones that are listed again, {counted(repeated, 'time')} in all.")
    unknown = np.setdiff1d(table[["origin", "destination"]], nodes)
    if len(unknown):
        raise InputError(f"zone {unknown[0]} has trips, but no link touches it. Give the files of one network.")
    return Pairs(
        origin=nodes.get_indexer(table["origin"]).astype(np.int32),
        destination=nodes.get_indexer(table["destination"]).astype(np.int32),
        trips=np.array(table["trips"], float),
    )
