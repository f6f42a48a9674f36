"""The footrule and the displacement, which are both sums of tree Wasserstein distances.

Definition
----------
A ranking gives each item a *share* of each place. Tied items share their places evenly, and the
unranked items are one last tie group. Removing an edge divides the items in two, which is a
*split*. For two ways x and y to put the same mass on the items, the tree Wasserstein distance is

    W(x, y) = sum over splits of length * |x(one side) - y(the same side)|

where a split's length is the total of the edges that make it. For rankings a and b:

    displacement(a, b) = sum over k of W(a's shares of place k, b's shares of place k)
    footrule(a, b)     = sum over k of p(k) * W(a's shares of the top k, b's shares of the top k)

So both are weighted cityblock (L1) distances between vectors with an entry for each split and
place. docs/measures.md has the options, and docs/theory.md derives the faster methods.

Lengths are the tree's exact integers (see `model.lengths`) until a result is returned. Nodes are
numbered in preorder (see `model.rooted`). An item's *code* is its index in a profile's `items`.

Map
---
Shared by everything, in plain Python:

    definitions             The two metrics as values, a ranking of nodes, and the weights p(k).
    universe                Decides which items could have been ranked.
    splits                  The splits, their edges, and sums over paths of edges.

One pair, exactly and without NumPy. Start at `pair`:

    pair                    Validates two rankings, and calls one of the next two modules.
    displacement            The displacement of any two rankings.
    footrule                The footrule of any two rankings.
    changes                 Either metric by edge and by place, which `explain` returns.
    subtrees                Names the splits, and builds an `Explanation` from their amounts.
    top_k_sweep             The footrule's faster method for rankings with no tie.

Many pairs. Start at `matrix`:

    matrix                  The routes, and the cost model that chooses among them.
    problem                 What is known about one call: its rankings, universe and weights.
    rows                    Rankings as NumPy arrays.
    shares                  The vectors of the definition: shares by split and place.
    cityblock               Kernel: encodes rankings as vectors, and takes their L1 distances.
    complete_displacement   Kernel: the displacement of complete rankings.
    top_k_lists             Kernel: short lists of many items, and ratings.
    exact_kernels           Kernels: very long integers, and one pair at a time.

Built on those:

    embedding               The vectors that `embed` returns.
    indicators              Those vectors as 0s and 1s, whose squared distances are the metric.
    variation               Sums of squares of the indicators: `diversity`, and R² for groups.
    permutation_test        Shuffles rankings among the voters, and adjusts p-values.
    groups                  Puts those together for `compare_groups`.
    consensus               The search for the ranking that is nearest to all the voters.
    consensus_costs         The cost tables for that search.
    consensus_large         Local search, for profiles that are too large for those tables.
    consensus_blocks        The costs for that local search, and its lower bounds.
"""
