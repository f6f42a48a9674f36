"""The cheapest strays that lead from every lopsided node to a node that moves.

A stray is a token's crossing of an edge, away from its goal. A fixed node is lopsided if more arcs
pass it from some direction to another than back.
"""

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.workspace import Workspace

# Bits of `Workspace.choice`: what a node does if its parent is supplied, and what it does if not.
_GOES_UP, _GOES_DOWN = 1, 2


@inlined
def supply_cost(work: Workspace, count: int) -> int:
    """The least total of `price_down` and `price_up`, by one pass from the leaves.

    A node is supplied if it moves, or if strays lead from it to one that does.
    """
    parent, goal, is_lopsided = work.parent, work.goal, work.is_lopsided
    price_down, price_up = work.price_down, work.price_up
    feeder, choice = work.feeder, work.choice
    # For each subtree: its cost if its top is supplied from above, and if its top is not supplied;
    # and what supplying the top through its best child, the feeder, adds to the first.
    if_supplied, if_apart, feeding = work.if_supplied, work.if_apart, work.feeding
    zero, beyond = work.length[0], work.beyond
    for node in range(count):
        if_supplied[node] = if_apart[node] = zero
        feeding[node] = beyond if goal[node] == node else zero
        feeder[node] = 0
    alone = zero
    for node in range(count - 1, -1, -1):
        from_below = if_supplied[node] + feeding[node]
        if is_lopsided[node] or from_below <= if_apart[node]:
            alone, choice[node] = from_below, _GOES_DOWN
        else:
            alone, choice[node] = if_apart[node], 0
        if node > 0:
            above = parent[node]
            best = if_supplied[node] + price_up[node]
            if best < alone:
                choice[node] |= _GOES_UP
            else:
                best = alone
            if_supplied[above] += best
            if_apart[above] += alone
            surcharge = from_below + price_down[node] - best
            if goal[above] == above and surcharge < feeding[above]:
                feeding[above], feeder[above] = surcharge, node
    return alone


@inlined
def supply_edges(work: Workspace, count: int) -> tuple[int, int]:
    """The masks of the edges that the last `supply_cost` chose, going down and going up."""
    parent, feeder, choice = work.parent, work.feeder, work.choice
    down = up = 0
    from_below = 1 if choice[0] & _GOES_DOWN else 0
    for node in range(1, count):
        above, bit = parent[node], 1 << node
        if from_below >> above & 1 and feeder[above] == node:
            down |= bit
            from_below |= bit
        elif (from_below | up) >> above & 1 and choice[node] & _GOES_UP:
            up |= bit
        elif choice[node] & _GOES_DOWN:
            from_below |= bit
    return down, up
