"""The public functions, with one topic in each file. Import them from `nx_ytree`.

They validate their arguments and then call the packages that do the work: `nx_ytree.swaps` for the
swap distance, `nx_ytree.transport` for the footrule and the displacement, and `nx_ytree.pairwise`
for many rankings. `metrics.py` is the table of metrics.
"""
