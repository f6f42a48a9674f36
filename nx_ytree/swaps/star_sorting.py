"""Swaps on a star. They are optimal on a path or a Y-tree, where `y_tree` computes their cost.

Swaps are taken off both ends of the sequence. A *first* swap exchanges the images of two nodes, and
a *last* swap exchanges their preimages. A swap is *efficient* if it lowers D/2 by its whole cost.

- In x -> f -> y, the node f is a *peak* if x lies on the arc f -> y, or y on the arc x -> f. One
  efficient swap then fixes f, and leaves x -> y.
- A *spiral* is a cycle that visits the three branches in turn. It has no peak, so it must merge
  with another cycle before it can be sorted.
- A cycle's *entry* is the node at which the sweep first reaches it.

Cycles are reduced in the reverse of the order in which the sweep reaches them. Each loses its peaks
until only its entry or a spiral is left. If an earlier cycle has a node further out than a spiral's
entry, that node becomes the *host* of the spiral, which is its *guest*, and the two cycles can
later merge by an efficient swap. Otherwise the spiral has a *paid link* to the next node inwards.
Merging along paid links is the only waste. The lemmas named below are in docs/theory.md.

With more than three branches, a "spiral" is any cycle whose arcs all change branch. A cycle that
takes a guest or a paid link is *marked*. It keeps the peaks whose arcs both change branch, and so
is passed on as a spiral, until it merges with the centre's cycle. `star` computes the cost.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from nx_ytree.exceptions import InternalError
from nx_ytree.model.rooted import Numbers
from nx_ytree.swaps.star_sweep import CENTRE, sweep_cycles

# A host, and a node of its guest that is on the same branch and nearer to the centre.
_Attachment = tuple[int, int]


def sweep_swaps(starts: Numbers, depth: Numbers, images: Sequence[int]) -> list[tuple[int, int]]:
    """Swaps, in order, that take the token on each `v` to `images[v]`.

    `depth` only decides the order of the sweep, and so which links are paid.
    """
    # Cycles jump about in memory, so large cases run faster on packed numbers than on lists.
    images = array("i", images)
    branches = len(starts) - 1
    branch = array("b" if branches < 2**7 else "i", [CENTRE])
    for side in range(branches):
        branch += array(branch.typecode, [side]) * (starts[side + 1] - starts[side])
    cycles = sweep_cycles(starts, branch, depth, images).cycles
    sorter = _Sorter(images, branch, is_y_tree=branches <= 3)
    # A doubly linked list, in numerical order, of the nodes whose cycles are not yet reduced.
    inner, outer = array("i", range(-1, len(images))), array("i", range(1, len(images) + 2))
    for node in range(1, len(images)):
        if images[node] == node:  # Using a fixed node would add swaps and save nothing.
            outer[inner[node]], inner[outer[node]] = outer[node], inner[node]
    for cycle in reversed(cycles):
        entry = cycle[0]
        sorter.reduce(cycle)
        for node in reversed(cycle):
            outer[inner[node]], inner[outer[node]] = outer[node], inner[node]
        if sorter.after[entry] == entry:
            continue
        # A spiral is left. The entry was unlinked last, so it still points to its neighbours.
        if outer[entry] < starts[branch[entry] + 1]:
            sorter.attach(entry, (outer[entry], entry))
        else:
            tip = inner[entry] if inner[entry] >= starts[branch[entry]] else 0
            sorter.paid_links[tip].append(entry)
    return sorter.first_swaps + sorter.last_swaps[::-1]


class _Sorter:
    """What is left of a permutation, and the swaps that have been taken off it so far.

    A spiral that is waiting to merge is identified by its entry.
    """

    def __init__(self, images: Sequence[int], branch: Sequence[int], *, is_y_tree: bool) -> None:
        self.branch, self.is_y_tree = branch, is_y_tree
        self.after, self.before = array("i", images), array("i", images)  # Images and preimages.
        for node, image in enumerate(images):
            self.before[image] = node
        self.first_swaps: list[tuple[int, int]] = []
        self.last_swaps: list[tuple[int, int]] = []  # In reverse order.
        # For each node, the spirals that have a paid link to it.
        self.paid_links: defaultdict[int, list[int]] = defaultdict(list)
        self.attachments: dict[int, _Attachment] = {}  # Where each guest is attached now.
        # For each host, a heap of (guest's node, guest). It may have outdated entries.
        self.guest_heaps: dict[int, list[tuple[int, int]]] = {}
        self.guests_by_first_host: dict[int, list[int]] = {}
        self.guests_of_spiral: dict[int, list[int]] = {}  # They all turn the same way as it does.
        # The guests of the cycle that is being reduced, by their direction.
        self.current_guests: tuple[list[int], list[int]] = ([], [])
        self.possible_peaks: list[int] = []

    def attach(self, spiral: int, attachment: _Attachment) -> None:
        """Make a spiral the guest of a host, or move it to another host."""
        host, node = attachment
        if spiral not in self.attachments:
            self.guests_by_first_host.setdefault(host, []).append(spiral)
        self.attachments[spiral] = attachment
        heappush(self.guest_heaps.setdefault(host, []), (node, spiral))

    def reduce(self, cycle: list[int]) -> None:
        """Reduce a cycle to its entry alone, or to a spiral whose guests all turn its way."""
        entry, is_marked = cycle[0], False
        self.current_guests, self.possible_peaks = ([], []), cycle.copy()
        for node in cycle:
            for spiral in self.guests_by_first_host.pop(node, ()):
                self.current_guests[self._direction(spiral)].append(spiral)
            if node in self.paid_links:
                self._pay_link(node)
                is_marked = True
        is_marked = not self.is_y_tree and (is_marked or bool(self.current_guests[0]))
        while True:
            self._remove_peaks(entry, is_marked)
            # Only the centre can have several paid links. Taking them one at a time makes each
            # waste exactly its price.
            if entry in self.paid_links:
                self._pay_link(entry)
                continue
            if self.after[entry] == entry:
                return
            direction = self._direction(entry)
            opposed = self.current_guests[not direction]
            while opposed and opposed[-1] not in self.attachments:  # It has already merged.
                opposed.pop()
            if not opposed:
                self.guests_of_spiral[entry] = self.current_guests[direction]
                return
            self._merge_opposed(opposed.pop())

    def _pay_link(self, tip: int) -> None:
        """Merge the current cycle with a spiral that has a paid link to `tip`."""
        spiral = self.paid_links[tip].pop()
        if not self.paid_links[tip]:
            del self.paid_links[tip]
        self._inherit_guests(spiral)
        self._make_first_swap(tip, spiral)

    def _direction(self, node: int) -> bool:
        """Whether the spiral through a node visits the branches in the order a, b, c.

        Only a Y-tree has two directions. On other stars, no guest counts as opposed.
        """
        return self.is_y_tree and (self.branch[self.after[node]] - self.branch[node]) % 3 == 1

    def _lies_between(self, node: int, u: int, v: int) -> bool:
        """Whether a node is on the path from u to v."""
        branch = self.branch
        if branch[u] == branch[v]:
            return u <= node <= v or v <= node <= u
        side = branch[node]
        return (
            side == CENTRE or (side == branch[u] and node <= u) or (side == branch[v] and node <= v)
        )

    def _remove_peaks(self, entry: int, is_marked: bool) -> None:
        """Fix the peaks of the current cycle, other than its entry, by efficient swaps."""
        candidates, before, after = self.possible_peaks, self.before, self.after
        while candidates:
            peak = candidates.pop()
            x, y = before[peak], after[peak]
            if peak in (entry, x):
                continue
            if is_marked and x and y and self.branch[peak] not in (self.branch[x], self.branch[y]):
                continue
            is_first_swap = self._lies_between(x, peak, y)
            if not (is_first_swap or self._lies_between(y, peak, x)):
                continue
            if peak in self.guest_heaps:
                candidates.append(peak)
                self._merge_or_move_guest(peak)
                continue
            after[x], before[y] = y, x
            after[peak] = before[peak] = peak
            if is_first_swap:
                self.first_swaps.append((x, peak))
            else:
                self.last_swaps.append((y, peak))
            candidates += (x, y)

    def _merge_or_move_guest(self, peak: int) -> None:
        """Merge with a peak's innermost guest, or move it to a neighbour of the peak (Lemma 2)."""
        node, spiral = heappop(self.guest_heaps[peak])
        if not self.guest_heaps[peak]:
            del self.guest_heaps[peak]
        if self.attachments.get(spiral) != (peak, node) or self._try_merge(spiral, (peak, node)):
            return
        x, y = self.before[peak], self.after[peak]
        for host, guest in ((x, node), (y, node), (x, self.after[node]), (y, self.before[node])):
            if self.branch[host] == self.branch[guest] and guest < host:
                self.attach(spiral, (host, guest))
                return
        raise InternalError("A waiting cycle could be neither merged nor moved.")

    def _merge_opposed(self, spiral: int) -> None:
        """Merge the current spiral with a guest that turns the other way (Lemma 3).

        Walk round both spirals together, in both directions, until an efficient swap merges them.
        """
        backward = forward = self.attachments[spiral]
        for _ in self.after:
            if self._try_merge(spiral, backward) or self._try_merge(spiral, forward):
                return
            backward = self.before[backward[0]], self.after[backward[1]]
            forward = self.after[forward[0]], self.before[forward[1]]
        raise InternalError("Two cycles that turn in opposite directions could not be merged.")

    def _try_merge(self, spiral: int, attachment: _Attachment) -> bool:
        """Swap the guest's node with a neighbour of the host, if that is efficient.

        Returns whether it was. The swap merges the two cycles.
        """
        host, node = attachment
        is_first_swap = self._lies_between(self.before[host], node, self.after[node])
        if not (is_first_swap or self._lies_between(self.after[host], node, self.before[node])):
            return False
        del self.attachments[spiral]
        self._inherit_guests(spiral)
        if is_first_swap:
            self._make_first_swap(self.before[host], node)
        else:
            self.last_swaps.append((self.after[host], node))
            self._exchange_images(host, self.before[node])
        return True

    def _inherit_guests(self, spiral: int) -> None:
        """Give a spiral's guests to the current cycle. Only the shorter list is copied."""
        direction, guests = self._direction(spiral), self.current_guests
        larger, smaller = guests[direction], self.guests_of_spiral.pop(spiral)
        if len(larger) < len(smaller):
            larger, smaller = smaller, larger
        larger += smaller
        self.current_guests = (guests[0], larger) if direction else (larger, guests[1])

    def _make_first_swap(self, u: int, v: int) -> None:
        self.first_swaps.append((u, v))
        self._exchange_images(u, v)

    def _exchange_images(self, u: int, v: int) -> None:
        after, before = self.after, self.before
        after[u], after[v] = after[v], after[u]
        before[after[u]], before[after[v]] = u, v
        self.possible_peaks += (u, v, after[u], after[v])
