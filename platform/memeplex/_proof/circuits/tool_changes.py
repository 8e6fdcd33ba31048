"""The fewest tool changes that the holes' orders allow: a shortest common supersequence."""

from memeplex._problems.holes.operations import Operations

_MOST_STATES = 20_000


def fewest_changes(work: Operations) -> int:
    """Exact if a breadth-first search stays small, and otherwise still a lower bound."""
    lists: dict[int, list[int]] = {}
    for hole, tool in zip(work.holes.tolist(), work.tools.tolist(), strict=True):
        if lists.setdefault(hole, [])[-1:] != [tool]:
            lists[hole].append(tool)
    # A state is the set of tool lists still to be worked off.
    frontier = {frozenset(map(tuple, lists.values()))}
    seen, loads = set(frontier), 0
    while frozenset() not in frontier and len(seen) < _MOST_STATES:
        following = set()
        for state in frontier:
            for tool in {tools[0] for tools in state}:
                rests = (tools[1:] if tools[0] == tool else tools for tools in state)
                following.add(frozenset(filter(None, rests)))
            if len(following) > _MOST_STATES:
                return max(loads, len(work.tool_names)) - 1
        frontier, loads = following - seen, loads + 1
        seen |= frontier
    return max(loads, len(work.tool_names)) - 1
