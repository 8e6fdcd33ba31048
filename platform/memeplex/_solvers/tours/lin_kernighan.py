"""Lin and Kernighan's (1973) chain of exchanges, with a 3-opt move as each link, as in Helsgaun (2000).

The edge from t1 to t2 is taken out, which leaves a path from t2, at place 0, to t1. A link puts in
(t2, t3) and (t4, t5), takes out (t3, t4) and (t5, t6), and leaves a path from t6. It covers 2-opt and
Or-opt, and the exchange of two stretches without reversal, which is the move that holes' orders allow most.
"""

from memeplex._solvers.tours.graph import TOOL, Graph, weight
from memeplex._solvers.tours.inner_step import inner_step, phase
from memeplex._solvers.tours.tour import (
    Tour,
    begin_draft,
    commit,
    is_old_edge,
    keeps_order,
    node_at,
    place_of,
    reverse,
)


@phase
def improve_from(graph: Graph, tour: Tour, t1: int, depth: int) -> None:
    """Make the first improving move found that breaks one of t1's edges."""
    for direction in range(-1, 2, 2):
        begin_draft(tour, t1, direction)
        gain = weight(graph, t1, node_at(tour, 0))
        for _ in range(depth):
            gain, closed = _link(graph, tour, t1, gain)
            if closed:
                commit(tour, gain)
                return
            if gain == 0.0:
                break


@phase
def _link(graph: Graph, tour: Tour, t1: int, g0: float) -> tuple[float, bool]:
    """Draft a link that closes a better tour, else the one with the most gain in hand, else none."""
    terms, last, t2 = graph.terms, tour.state.size - 1, node_at(tour, 0)
    best_gain, best = 0.0, (0, 0, 0, 0)
    for second in range(graph.first[t2], graph.first[t2 + 1]):
        terms.lookups += 1
        t3, g1 = graph.neighbours[second] + 0, g0 - graph.weights[second]
        if g1 <= terms.tolerance:
            break
        p3 = place_of(tour, t3)
        if p3 == 1 or p3 == last:
            continue
        for p4 in range(p3 - 1, p3 + 2, 2):
            t4 = node_at(tour, p4)
            if not is_old_edge(tour, t3, t4):
                continue
            g2 = g1 + weight(graph, t3, t4)
            if p4 < p3:
                gain = g2 - weight(graph, t4, t1)
                if gain > terms.tolerance and _closes(graph, tour, p3, p4, p3, p4):
                    return gain, True
            for third in range(graph.first[t4], graph.first[t4 + 1]):
                terms.lookups += 1
                t5, g3 = graph.neighbours[third] + 0, g2 - graph.weights[third]
                if g3 <= terms.tolerance:
                    break
                p5 = place_of(tour, t5)
                lowest, highest = _places_for_t6(p3, p4, p5, last)
                for p6 in range(lowest, highest + 1, 2):
                    t6 = node_at(tour, p6)
                    g4 = g3 + weight(graph, t5, t6)
                    gain = g4 - weight(graph, t6, t1)
                    if gain > terms.tolerance and _closes(graph, tour, p3, p4, p5, p6):
                        return gain, True
                    if g4 > best_gain and is_old_edge(tour, t5, t6) and _may_go_on(graph, t1, t2, t4, t6):
                        best_gain, best = g4, (p3, p4, p5, p6)
    if best_gain > 0.0:
        _draft_link(tour, best[0], best[1], best[2], best[3])
    return best_gain, False


@inner_step
def _may_go_on(graph: Graph, t1: int, t2: int, t4: int, t6: int) -> bool:
    """Where holes have an order, a chain that strays from one tool hardly ever closes in a valid way."""
    nodes, tool = graph.nodes, graph.nodes[t1, TOOL]
    one_tool = (nodes[t2, TOOL] == tool) & (nodes[t4, TOOL] == tool) & (nodes[t6, TOOL] == tool)
    return bool((t6 != graph.terms.depot) & (one_tool | (graph.terms.ordered == 0)))


@inner_step
def _places_for_t6(p3: int, p4: int, p5: int, last: int) -> tuple[int, int]:
    """The lowest and the highest of t5's neighbours that leave one path; none if the first is higher."""
    if abs(p5 - p4) == 1 or p5 == last:
        return 1, 0
    if p4 < p3:
        p6 = p5 + 1 if p5 < p4 else p5 - 1
        return p6, p6
    # Places 0 to p3 have become a loop, which must be cut open.
    if p5 > p3:
        return 1, 0
    return p5 - 1 if p5 else 1, p5 + 1


@inner_step
def _closes(graph: Graph, tour: Tour, p3: int, p4: int, p5: int, p6: int) -> bool:
    drafted = tour.state.drafted
    _draft_link(tour, p3, p4, p5, p6)
    if keeps_order(graph, tour):
        return True
    tour.state.drafted = drafted
    return False


@inner_step
def _draft_link(tour: Tour, p3: int, p4: int, p5: int, p6: int) -> None:
    """A plain 2-opt move is given as p5 = p3."""
    if p4 < p3:
        second = 0 if p5 == p3 else (p4 - p6 if p5 < p4 else p6)
        reversals = ((0, p4), (0, second), (0, 0))
    else:
        reversals = ((0, min(p5, p6)), (max(p5, p6), p3), (0, p3 if p5 < p6 else 0))
    for low, high in reversals:
        reverse(tour, low, high)
