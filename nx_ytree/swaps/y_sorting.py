"""An optimal sequence of swaps on a path or a Y-tree. docs/theory.md proves that it finishes.

Cycles are taken in the reverse of the order in which the sweep reaches them. Each loses its peaks
until it is gone or is a spiral, which visits the three branches in turn. A spiral becomes the guest
of a node in an earlier cycle, and merges with that cycle before the node can be removed.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from nx_ytree._trees import Starts
from nx_ytree.exceptions import InternalError

_CENTRE = 3  # The branch of node 0.
_Seat = tuple[int, int]  # A host, and a node of its guest that lies before it on its branch.


def optimal_swaps(
    starts: Starts, depth: Sequence[int], images: Sequence[int]
) -> list[tuple[int, int]]:
    """The swaps, in order, that take the token on each `v` to `images[v]` at least cost."""
    # Cycles jump about in memory, so large cases run faster on packed numbers than on lists.
    images = array("i", images)
    branch = bytearray([_CENTRE])
    for side in range(3):
        branch += bytes([side]) * (starts[side + 1] - starts[side])
    cycles = _in_sweep_order(starts, depth, images, branch)
    sorter = _Sorter(images, branch)
    # The nodes of cycles not yet taken, linked in the order of their numbers.
    inner, outer = array("i", range(-1, len(images))), array("i", range(1, len(images) + 2))
    for node in range(1, len(images)):
        if images[node] == node:  # As a stepping stone it would save nothing, and add swaps.
            outer[inner[node]], inner[outer[node]] = outer[node], inner[node]
    for cycle in reversed(cycles):
        entry = cycle[0]
        sorter.reduce(cycle)
        for node in reversed(cycle):
            outer[inner[node]], inner[outer[node]] = outer[node], inner[node]
        if sorter.after[entry] == entry:
            continue
        if outer[entry] < starts[branch[entry] + 1]:
            sorter.seat(entry, (outer[entry], entry))
        else:
            sorter.paid[inner[entry] if inner[entry] >= starts[branch[entry]] else 0].append(entry)
    return sorter.first + sorter.last[::-1]


def _in_sweep_order(
    starts: Starts, depth: Sequence[int], images: Sequence[int], branch: Sequence[int]
) -> list[list[int]]:
    """The centre's cycle and the others, each from its entry: the node that is reached first."""
    taken = bytearray(0 < node == image for node, image in enumerate(images))
    untaken, deepest = list(starts[:3]), [0, 0, 0, 0]
    lead = [0, 0, 0]  # A frontier's depth, less the time.
    cycles = []
    entry = time = 0
    while True:
        cycle, node = [], entry
        while not taken[node]:
            taken[node] = True
            cycle.append(node)
            if node > deepest[branch[node]]:
                deepest[branch[node]], lead[branch[node]] = node, depth[node] - time
            node = images[node]
        cycles.append(cycle)
        arrivals = []
        for side in range(3):
            node = untaken[side]
            while node < starts[side + 1] and taken[node]:
                node += 1
            untaken[side] = node
            if node < starts[side + 1]:
                arrivals.append((-1 if node < deepest[side] else depth[node] - lead[side], node))
        if not arrivals:
            return cycles
        arrival, entry = min(arrivals)
        time = max(time, arrival)


class _Sorter:
    """A permutation, with the swaps taken off both ends of its sorting so far.

    A waiting spiral is known by its entry.
    """

    def __init__(self, images: Sequence[int], branch: Sequence[int]) -> None:
        self.branch = branch
        self.after, self.before = array("i", images), array("i", images)
        for node, image in enumerate(images):
            self.before[image] = node
        self.first: list[tuple[int, int]] = []
        self.last: list[tuple[int, int]] = []
        self.paid: defaultdict[int, list[int]] = defaultdict(list)  # Spirals beyond each node.
        self.seats: dict[int, _Seat] = {}
        self.guests: dict[int, list[tuple[int, int]]] = {}  # A heap of (node, spiral) by host.
        self.newcomers: dict[int, list[int]] = {}  # Spirals by their first host.
        self.broods: dict[int, list[int]] = {}  # Each spiral's guests, which turn as it does.
        self.waiting: tuple[list[int], list[int]] = ([], [])  # This cycle's guests, by direction.
        self.unchecked: list[int] = []  # Nodes that may be peaks.

    def seat(self, spiral: int, seat: _Seat) -> None:
        host, node = seat
        if spiral not in self.seats:
            self.newcomers.setdefault(host, []).append(spiral)
        self.seats[spiral] = seat
        heappush(self.guests.setdefault(host, []), (node, spiral))

    def reduce(self, cycle: list[int]) -> None:
        """Leave only the entry, or a spiral through it whose guests all turn its way."""
        entry = cycle[0]
        self.waiting, self.unchecked = ([], []), cycle.copy()
        for node in cycle:
            for spiral in self.newcomers.pop(node, ()):
                self.waiting[self._direction(spiral)].append(spiral)
            for spiral in self.paid.pop(node, ()):
                self._adopt_brood(spiral)
                self._swap_first(node, spiral)
        while True:
            self._remove_peaks(entry)
            if self.after[entry] == entry:
                return
            direction = self._direction(entry)
            opposed = self.waiting[not direction]
            while opposed and opposed[-1] not in self.seats:
                opposed.pop()
            if not opposed:
                self.broods[entry] = self.waiting[direction]
                return
            self._merge_opposed(opposed.pop())

    def _direction(self, node: int) -> bool:
        return (self.branch[self.after[node]] - self.branch[node]) % 3 == 1

    def _lies_between(self, node: int, u: int, v: int) -> bool:
        branch = self.branch
        if branch[u] == branch[v]:
            return u <= node <= v or v <= node <= u
        side = branch[node]
        return (
            side == _CENTRE
            or (side == branch[u] and node <= u)
            or (side == branch[v] and node <= v)
        )

    def _remove_peaks(self, entry: int) -> None:
        unchecked, before, after = self.unchecked, self.before, self.after
        while unchecked:
            peak = unchecked.pop()
            x, y = before[peak], after[peak]
            if peak in (entry, x):
                continue
            is_first = self._lies_between(x, peak, y)
            if not (is_first or self._lies_between(y, peak, x)):
                continue
            if peak in self.guests:
                unchecked.append(peak)
                self._move_guest(peak)
                continue
            after[x], before[y] = y, x
            after[peak] = before[peak] = peak
            if is_first:
                self.first.append((x, peak))
            else:
                self.last.append((y, peak))
            unchecked += (x, y)

    def _move_guest(self, peak: int) -> None:
        """Merge with a peak's innermost guest, or else pass it to a neighbour of the peak."""
        node, spiral = heappop(self.guests[peak])
        if not self.guests[peak]:
            del self.guests[peak]
        if self.seats.get(spiral) != (peak, node) or self._merged(spiral, (peak, node)):
            return
        x, y = self.before[peak], self.after[peak]
        for host, guest in ((x, node), (y, node), (x, self.after[node]), (y, self.before[node])):
            if self.branch[host] == self.branch[guest] and guest < host:
                self.seat(spiral, (host, guest))
                return
        raise InternalError("A waiting cycle can neither merge nor move.")

    def _merge_opposed(self, spiral: int) -> None:
        """Walk two opposed spirals side by side, both ways, to where the host comes inside."""
        one = other = self.seats[spiral]
        for _ in self.after:
            if self._merged(spiral, one) or self._merged(spiral, other):
                return
            one = self.before[one[0]], self.after[one[1]]
            other = self.after[other[0]], self.before[other[1]]
        raise InternalError("Two opposed cycles do not merge.")

    def _merged(self, spiral: int, seat: _Seat) -> bool:
        """Merge by an efficient swap of the guest's node with a neighbour of the host, if any."""
        host, node = seat
        is_first = self._lies_between(self.before[host], node, self.after[node])
        if not (is_first or self._lies_between(self.after[host], node, self.before[node])):
            return False
        del self.seats[spiral]
        self._adopt_brood(spiral)
        if is_first:
            self._swap_first(self.before[host], node)
        else:
            self.last.append((self.after[host], node))
            self._exchange_images(host, self.before[node])
        return True

    def _adopt_brood(self, spiral: int) -> None:
        direction = self._direction(spiral)
        larger, smaller = self.waiting[direction], self.broods.pop(spiral)
        if len(larger) < len(smaller):
            larger, smaller = smaller, larger
        larger += smaller
        self.waiting = (self.waiting[0], larger) if direction else (larger, self.waiting[1])

    def _swap_first(self, u: int, v: int) -> None:
        self.first.append((u, v))
        self._exchange_images(u, v)

    def _exchange_images(self, u: int, v: int) -> None:
        after, before = self.after, self.before
        after[u], after[v] = after[v], after[u]
        before[after[u]], before[after[v]] = u, v
        self.unchecked += (u, v, after[u], after[v])
