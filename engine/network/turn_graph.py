"""A graph in which every path is legal, so that the searches need to know nothing of turn restrictions.

Where a driver may go from a junction can depend on how they came. So such a junction gets a copy for each *situation*
in which it can be reached, and each copy has only the arcs that are allowed then. Other junctions stay as they are.
A situation remembers two things:

- how much of a banned turn has just been driven. That is the state of Aho and Corasick's (1975) string matcher, with
  arcs for letters, and it deals with bans of any length, even ones that overlap;
- the phase of the journey. Streets without through traffic may be driven at its start and at its end, but not between.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.arrays import Flags, Ints
from engine.network.graph import Graph, main_component
from engine.network.streets import Streets
from engine.network.turns import Turn


class Phase(IntEnum):
    """How far a journey is. *Local* arcs are the streets without through traffic, and what only they lead to."""

    LEAVING = 0  # It has driven only local arcs so far.
    THROUGH = 1  # It is on the other roads.
    ARRIVING = 2  # It has turned into local arcs again, and has to end on them.


@dataclass(frozen=True, slots=True)
class Situation:
    """All that decides where a driver may go next.

    Attributes:
        node: The network's node that they are at.
        begun: The arcs just driven, as far back as they are the beginning of some banned turn.
        phase: The phase of their journey.
    """

    node: int
    begun: Turn = ()
    phase: Phase = Phase.THROUGH


class TurnGraph:
    """The network with copies of the junctions that have rules. The network's own nodes and arcs keep their positions.

    Attributes:
        graph: The nodes and arcs, with the copies after the network's own.
        arc_of: (arcs,) The network's arc that each arc stands for.
        node_of: (nodes,) The network's node that each node stands for.
        copies: The nodes that stand for each junction that has copies, the junction itself first.
        in_main: (nodes,) Whether a node is among the most that can all reach each other, with stops on the way.
    """

    def __init__(self, streets: Streets, banned_turns: Iterable[Turn], no_through: Flags) -> None:
        self._roads = roads = streets.graph
        self._banned = set(banned_turns)
        self._banned |= set(_turning_round_in_the_road(streets, self._banned))
        self._beginnings = {turn[:count] for turn in self._banned for count in range(1, len(turn))}
        self._is_local = _local_arcs(roads, no_through)
        self._has_local_arcs = np.zeros(roads.node_count, np.bool_)
        self._has_local_arcs[roads.tail[self._is_local]] = True

        # The situation of each copy, and the node of each situation but the plain ones.
        self._situations: list[Situation] = []
        self._nodes: dict[Situation, int] = {}
        self.copies: dict[int, list[int]] = {}
        self.graph, self.arc_of = self._explore()
        copied = np.array([situation.node for situation in self._situations], np.int32)
        self.node_of: Ints = np.r_[np.arange(roads.node_count, dtype=np.int32), copied]
        self.in_main = self._main_component()

    def situation_of(self, node: int) -> Situation:
        """The situation that one of this graph's nodes stands for."""
        copy = node - self._roads.node_count
        return Situation(node) if copy < 0 else self._situations[copy]

    def node_in(self, situation: Situation) -> int:
        """The node of this graph that stands for a situation."""
        return self._nodes.get(situation, situation.node)

    def setting_off(self, node: int, begun: Turn = ()) -> Situation:
        """The situation of a driver who starts a journey at one of the network's nodes."""
        return Situation(node, begun, Phase.LEAVING if self._has_local_arcs[node] else Phase.THROUGH)

    def after(self, situation: Situation, arc: int) -> Situation | None:
        """The situation at the end of one of the network's arcs, or None if that arc may not be taken."""
        driven = (*situation.begun, arc)
        endings = [driven[first:] for first in range(len(driven))]
        if not self._banned.isdisjoint(endings):
            return None
        begun = next((ending for ending in endings if ending in self._beginnings), ())

        head = int(self._roads.head[arc])
        if not self._is_local[arc]:
            return None if situation.phase is Phase.ARRIVING else Situation(head, begun)
        if situation.phase is Phase.LEAVING:
            return self.setting_off(head, begun)
        return Situation(head, begun, Phase.ARRIVING)

    def arcs_on_round_trips(self) -> Flags:
        """For each of the network's arcs, whether it can be both reached and left without breaking a rule."""
        usable = np.zeros(len(self._roads.tail), np.bool_)
        usable[self.arc_of[self.in_main[self.graph.tail] & self.in_main[self.graph.head]]] = True
        return usable

    def _explore(self) -> tuple[Graph, Ints]:
        """Make a copy for each situation that can arise, and return the graph and its `arc_of`."""
        roads = self._roads
        own_arcs = np.arange(len(roads.tail), dtype=np.int32)
        with_rules = {turn[0] for turn in self._banned} | set(own_arcs[self._is_local].tolist())
        if not with_rules:
            return roads, own_arcs

        head = roads.head.copy()
        for arc in sorted(with_rules):
            tail = int(roads.tail[arc])
            self._add(self.setting_off(tail))
            situation = self.after(Situation(tail), arc)
            assert situation, "no rule forbids a journey's first arc"
            head[arc] = self._add(situation)

        new_arcs = []
        # The list grows while the loop runs over it.
        for situation in self._situations:
            self._add(self.setting_off(situation.node, situation.begun))
            for arc in roads.leaving(situation.node):
                if following := self.after(situation, arc):
                    new_arcs.append((self._nodes[situation], self._add(following), arc))
        new_tail, new_head, arc_of = np.array(new_arcs, np.int32).reshape(-1, 3).T
        graph = Graph.of(np.r_[roads.tail, new_tail], np.r_[head, new_head], roads.node_count + len(self._situations))
        return graph, np.r_[own_arcs, arc_of]

    def _add(self, situation: Situation) -> int:
        """The node of a situation, which is made if it is new."""
        if situation != Situation(situation.node) and situation not in self._nodes:
            node = self._roads.node_count + len(self._situations)
            self._nodes[situation] = node
            self._situations.append(situation)
            self.copies.setdefault(situation.node, [situation.node]).append(node)
        return self.node_in(situation)

    def _main_component(self) -> Flags:
        """A journey that has arrived on local streets can set off again, so those two phases are linked for this."""
        stopovers = [
            (self._nodes[situation], self.node_in(self.setting_off(situation.node, situation.begun)))
            for situation in self._situations
            if situation.phase is Phase.ARRIVING
        ]
        arrived, set_off = np.array(stopovers, np.int32).reshape(-1, 2).T
        return main_component(np.r_[self.graph.tail, arrived], np.r_[self.graph.head, set_off], self.graph.node_count)


def _local_arcs(roads: Graph, no_through: Flags) -> Flags:
    """The streets without through traffic, and all others that cannot be reached and left without those."""
    if not no_through.any():
        return no_through
    in_main = main_component(roads.tail[~no_through], roads.head[~no_through], roads.node_count)
    return no_through | ~in_main[roads.tail] | ~in_main[roads.head]


def _turning_round_in_the_road(streets: Streets, banned: set[Turn]) -> Iterator[Turn]:
    """The U-turns at nodes that are no junctions, on the roads that lead away from banned turns.

    They are never allowed, but only there could one be of use, as a cheap way to get round the ban.
    """
    graph = streets.graph
    ahead = {arc for turn in banned for driven in turn[:-1] for arc in graph.leaving(graph.head[driven])}
    passed = set()
    while ahead:
        arc = ahead.pop()
        passed.add(arc)
        following = streets.carries_on_as(arc)
        back = streets.other_direction(arc)
        if following is not None and back is not None:
            yield arc, back
            ahead |= {following} - passed
