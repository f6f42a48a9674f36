"""How long Ctrl-C has to wait in the long calls, on made-up input. It needs Unix signals.

Python handles a signal only between the steps of compiled code. So a timer sends one every 10 ms,
and the longest time between two that were handled is the longest wait. After some seconds, the
handler raises `KeyboardInterrupt`, and the time until the call has ended counts as a wait too.

    python benchmarks/interrupts.py [NAME ...]     # Only the functions with these names.
"""

import signal
import sys
import time
from contextlib import suppress

import numpy as np
from _timing import duration
from cliffs import CASES, FOOTRULE, Input, Size, of_profile

import nx_ytree as nxy

PATIENCE = 6  # Seconds.
SIZES = Size(1500, 200), Size(700, 200, "short"), Size(40, 20_000), Size(20, 100_000, "short")
CALLS = {
    name: CASES[name].call
    for name in (
        "pairwise_distances",
        "paired_distances",
        "similarity_graph",
        "k_medoids",
        "assess_clusters",
        "diversity",
        "compare_groups",
        "place_table",
    )
} | {
    "consensus": of_profile(nxy.consensus, 1, **FOOTRULE).call,
    "fuse": lambda x: nxy.fuse(x.G, x.runs),
}


def longest_wait(call, made_up):
    times = [time.perf_counter()]

    def handle(*_):
        times.append(time.perf_counter())
        if times[-1] > times[0] + PATIENCE:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, handle)
    with suppress(KeyboardInterrupt):
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
            call(made_up)
        except nxy.exceptions.TooLargeError:
            return "refused"
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    return duration(np.diff([*times, time.perf_counter()]).max())


def main():
    names = sys.argv[1:] or CALLS
    for size in SIZES:
        made_up = Input(size, ".")
        _ = made_up.runs, "assess_clusters" in names and made_up.blocs  # Before any timer.
        for name in names:
            work = f"{name}, {size.rows:,} of {size.items:,} items, {size.ties}"
            print(f"{work:<58}{longest_wait(CALLS[name], made_up):>9}")


if __name__ == "__main__":
    main()
