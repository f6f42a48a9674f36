"""The options that choose a metric and control a computation, shared by several commands."""

import argparse
from typing import Any, cast

import attrs

from nx_ytree.cli.flags import given_options, positive_int, reject_options
from nx_ytree.cli.output.console import note
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import METRIC_NAMES, Footrule, Metric
from nx_ytree.readwrite.text.numbers import parse_number

FOOTRULE_OPTIONS = ("discount", "depth", "normalized")
_SWAP_OPTIONS = ("bound", "fallback")


def add_metric_options(
    parser: argparse.ArgumentParser, default: str = "swaps"
) -> argparse._ArgumentGroup:
    """Add the options that `chosen_metric` reads, and return their group."""
    parser.set_defaults(default_metric=default)
    if default == "swaps":
        default = "swaps, or footrule if the rankings have ties or gaps"
    group = parser.add_argument_group("the distance")
    group.add_argument(
        "--metric",
        choices=METRIC_NAMES,
        help="swaps needs complete rankings without ties; displacement and footrule accept ties "
        "and short lists, and are exact on any tree; footrule also counts how far items move "
        f"(default: {default})",
    )
    group.add_argument(
        "--discount",
        type=_parse_discount,
        metavar="Q",
        help="footrule: give the top places more weight, with a ratio such as 0.9 or with one "
        "weight per place, such as 3,2,1",
    )
    group.add_argument(
        "--depth",
        type=positive_int,
        metavar="N",
        help="footrule: ignore everything below the top N places",
    )
    group.add_argument(
        "--normalized",
        action="store_true",
        default=None,
        help="footrule: scale distances to the range 0 to 1",
    )
    return group


def add_distance_options(
    parser: argparse.ArgumentParser, default: str = "swaps", *, bound: bool = True
) -> argparse._ArgumentGroup:
    """Add the options that `distance_arguments` reads, and `--items`. Return their group."""
    group = add_metric_options(parser, default)
    add_items_option(group)
    add_effort_option(group)
    if bound:
        add_bound_option(group)
    return group


def add_items_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--items",
        metavar="LIST",
        help="the full set of items, including those that short rankings omit: 'leaves' or 'nodes' "
        "of the tree, or a comma-separated list (default: the items in the file)",
    )


def add_effort_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--effort", type=float, metavar="X", help="multiply the work limit of a search by X"
    )


def add_bound_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--bound",
        choices=("lower", "upper"),
        help="swaps: compute a proved bound instead of the distance; this works on any tree",
    )


def add_method_options(parser: argparse.ArgumentParser) -> None:
    """Add the options for the `method` and `effort` of `swap_sequence`."""
    parser.add_argument(
        "--method",
        choices=("best", "auto", "exact", "cycles", "search"),
        default="best",
        help="best (the default) finds the cheapest swaps whenever the distance can be computed; "
        "auto never searches; exact finds the cheapest swaps or fails; cycles is the paper's "
        "4/3-approximation; search is an exact search for small cases",
    )
    add_effort_option(parser)


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=positive_int,
        metavar="N",
        help="use at most N threads (default: one per core)",
    )


def chosen_metric(args: argparse.Namespace) -> Metric:
    """Return the value for ``metric=``, and reject options that do not apply to that metric.

    Without ``--metric``, any of the footrule's options selects the footrule. The default also
    depends on the rankings, so call this after loading them: see `adapt_metric_to_partial`.
    """
    options = given_options(args, *FOOTRULE_OPTIONS)
    name = getattr(args, "metric", None)
    name = name or ("footrule" if options else getattr(args, "default_metric", "swaps"))
    if name != "footrule":
        reject_options(args, *FOOTRULE_OPTIONS, reason="is for --metric footrule")
    elif getattr(args, "on", None) == "positions":
        raise OptionError(
            "The footrule needs a tree of items. With --on positions, pass --metric displacement "
            "or --metric swaps."
        )
    if name != "swaps":
        reject_options(args, *_SWAP_OPTIONS, reason=f"is for --metric swaps: the {name} is exact")
    elif not is_metric_open(args):
        reject_options(args, "items", reason="is for short rankings, which need --metric footrule")
    return Footrule(**options) if options else cast(Metric, name)


def accepts_partial(args: argparse.Namespace) -> bool:
    """Return whether the chosen metric accepts rankings with ties or unranked items."""
    return chosen_metric(args) != "swaps"


def is_metric_open(args: argparse.Namespace) -> bool:
    """Return whether the metric is swaps only by default, with no option that asks for it."""
    is_default = not given_options(args, "metric", *FOOTRULE_OPTIONS, *_SWAP_OPTIONS)
    return is_default and getattr(args, "default_metric", None) == "swaps"


def may_accept_partial(args: argparse.Namespace) -> bool:
    """Return whether ties and gaps are accepted now, or after `adapt_metric_to_partial`."""
    return accepts_partial(args) or is_metric_open(args)


def adapt_metric_to_partial(args: argparse.Namespace) -> None:
    """Call this on finding ties or gaps. If swaps is only the default, choose another metric."""
    if is_metric_open(args):
        args.metric = "footrule" if args.on == "items" else "displacement"
        note(f"The rankings have ties or gaps, so the distance is the {args.metric}. See --metric.")


def distance_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments for `pairwise_distances`, `nearest` and similar functions."""
    if accepts_partial(args):
        reject_options(args, "effort", reason="is for --metric swaps, the only one that searches")
    return {"metric": chosen_metric(args), "on": args.on, **given_options(args, "bound", "effort")}


def metric_name(metric: Metric) -> str:
    """Return the metric's name for use in a sentence: "footrule (discount 0.9, depth 10)"."""
    if not isinstance(metric, Footrule):
        return "swap distance" if metric == "swaps" else metric
    details = []
    if metric.discount is not None:
        weights = metric.discount if isinstance(metric.discount, tuple) else [metric.discount]
        details.append(f"discount {','.join(map(str, weights))}")
    if metric.depth is not None:
        details.append(f"depth {metric.depth}")
    if metric.normalized:
        details.append("normalized")
    return f"footrule ({', '.join(details)})"


def metric_keys(args: argparse.Namespace) -> dict[str, object]:
    """Return the keys of a JSON result that describe the metric.

    There are none if the metric is swaps and that is the command's default, which keeps the output
    that released scripts expect.
    """
    metric = chosen_metric(args)
    if isinstance(metric, Footrule):
        return {"metric": "footrule", **attrs.asdict(metric)}
    return {} if metric == args.default_metric == "swaps" else {"metric": metric}


def _parse_discount(text: str) -> float | list[float]:
    """Parse ``--discount``: one ratio, or a comma-separated list of weights.

    Text such as "0,9" is rejected, because it could be a ratio with a decimal comma.
    """
    numbers = [parse_number(part.strip()) for part in text.removesuffix(",").split(",")]
    weights = [number for number in numbers if number is not None]
    if len(weights) < len(numbers):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or a list of numbers")
    if len(weights) == 2 and text.startswith("0,") and text[2:].isdecimal():
        raise argparse.ArgumentTypeError(
            f"{text!r} could be a ratio or two weights; write 0.{text[2:]} or {text},0"
        )
    return weights if "," in text else weights[0]
