"""`nx-ytree demo`: a short tour of the package on a made-up sample."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations
from pathlib import Path

import attrs

import nx_ytree as nxy
from nx_ytree._extras import require_extra
from nx_ytree.cli.commands.consensus import summary_lines
from nx_ytree.cli.output.console import note, report
from nx_ytree.cli.output.formatting import format_labels, format_table, wrap_paragraph
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import FileAccessError
from nx_ytree.model.tree import as_tree
from nx_ytree.readwrite.text.output import atomic_path

_SAMPLES = Path(nxy.__file__).parent / "samples"
_TREE, _BALLOTS = _SAMPLES / "tree.csv", _SAMPLES / "ballots.csv"
_ELECTION = (_SAMPLES / "parties.csv", _SAMPLES / "election.toi", _SAMPLES / "survey.csv")


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "demo",
        _run,
        "show the idea on a small made-up sample",
        operands="",
        details="""It saves the sample in a temporary graph database, loads it back, and computes
        the distances and a consensus.""",
        examples=("nx-ytree demo", "nx-ytree demo --copy ."),
    )
    parser.add_argument(
        "--copy",
        metavar="FOLDER",
        help="write the made-up sample files to FOLDER, and do nothing else",
    )


def _run(args: argparse.Namespace) -> None:
    if args.copy is not None:
        files = _copy_samples(Path(args.copy).expanduser())
        report(args, {"files": files}, [f"Wrote {', '.join(files[:-1])} and {files[-1]}."])
        return
    require_extra("fast,db", "The demo")
    tree, profile = _save_and_reload()
    distances = nxy.pairwise_distances(tree, profile).tolist()
    best = nxy.consensus(tree, profile)
    result = {
        "tree": list(as_tree(tree).edges()),
        "voters": profile.labels,
        "rankings": profile.rankings,
        "distances": distances,
        "consensus": attrs.asdict(best),
    }
    report(args, result, _lines(tree, profile, distances, best))


def _copy_samples(folder: Path) -> list[str]:
    """Copy the sample files without overwriting different ones, and return their paths."""
    samples = [_TREE, _BALLOTS]
    if conflict := _conflicting_file(folder, samples):
        raise FileAccessError(f"{conflict} exists, and is not the sample. Name another folder.")
    if conflict := _conflicting_file(folder, _ELECTION):
        note(f"{conflict} exists, and is not the sample, so the sample election is left out.")
    else:
        samples += _ELECTION
    folder.mkdir(parents=True, exist_ok=True)
    for sample in samples:
        with atomic_path(folder / sample.name) as temporary:
            temporary.write_bytes(sample.read_bytes())
    return [str(folder / sample.name) for sample in samples]


def _conflicting_file(folder: Path, samples: Sequence[Path]) -> Path | None:
    """Return a file in the folder that has a sample's name but other contents, if any."""
    for sample in samples:
        path = folder / sample.name
        if path.exists() and path.read_bytes() != sample.read_bytes():
            return path
    return None


def _save_and_reload() -> tuple[nxy.YTree[Hashable], nxy.Profile[Hashable]]:
    """Save the sample in a temporary store, and return what is loaded back."""
    G = nxy.read_tree(_TREE)
    with tempfile.TemporaryDirectory() as folder, nxy.open_store(Path(folder, "demo.db")) as store:
        store.save_tree("drinks", G)
        store.save_rankings("ballots", nxy.read_rankings(_BALLOTS, tree=G), tree="drinks")
        return nxy.YTree.from_graph(store.load_tree("drinks")), store.load_rankings("ballots")


def _lines(
    tree: nxy.YTree[Hashable],
    profile: nxy.Profile[Hashable],
    distances: Sequence[float],
    best: nxy.Consensus[Hashable],
) -> Iterator[str]:
    voters = profile.labels or ()
    between = dict(zip(combinations(voters, 2), distances, strict=True))
    yield from wrap_paragraph(
        f"""A made-up sample, loaded from a temporary graph database: {len(profile)} voters rank
        {len(profile.items)} drinks. A tree says how alike the drinks are, and swapping two of them
        costs the length of the path between them."""
    )
    yield ""
    yield from _tree_diagram(tree)
    yield ""
    yield "A distance is the least total cost of swaps that turn one ranking into another:"
    yield ""
    first, near, far = voters[:3]
    from_first = (0, between[first, near], between[first, far])
    rows = zip(voters[:3], from_first, map(format_labels, profile.rankings[:3]), strict=True)
    yield from (f"  {line}" for line in format_table(("Voter", f"From {first}", "Ranking"), rows))
    yield ""
    alike, unlike = _swapped_items(profile[0], profile[1]), _swapped_items(profile[0], profile[2])
    yield from wrap_paragraph(
        f"""{near} and {far} are each one swap from {first}. But {alike} are alike, and {unlike}
        are not."""
    )
    yield ""
    (u, v), farthest = max(between.items(), key=lambda pair: pair[1])
    yield f"Of all {len(between)} pairs, {u} and {v} disagree most: their distance is {farthest}."
    yield f"The consensus is: {format_labels(best.ranking)}"
    yield from summary_lines(best, profile.voters)
    yield ""
    yield "Next: nx-ytree demo --copy .  and then  nx-ytree swaps tree.csv ballots.csv 1 4"


def _tree_diagram(tree: nxy.YTree[Hashable]) -> Iterator[str]:
    """Yield a text diagram of the Y-tree, with one branch on each line."""
    for index, branch in enumerate(tree.branches):
        steps = zip((tree.center, *branch), branch, strict=False)
        edges = "".join(f"--{tree.distance(u, v)}-- {v} " for u, v in steps)
        start = str(tree.center) if index == 1 else " " * len(str(tree.center))
        yield f"  {start} +{edges}".rstrip()


def _swapped_items(a: Sequence[Hashable], b: Sequence[Hashable]) -> str:
    return " and ".join(str(u) for u, v in zip(a, b, strict=True) if u != v)
