"""Options for how to compute, which several commands share."""

import argparse
from typing import Any, cast

import attrs

from nx_ytree.cli.flags import from_one, given, refuse
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.readwrite.text.numbers import parse_number

FOOTRULE_OPTIONS = ("discount", "depth", "normalized")


def add_metric_options(
    parser: argparse.ArgumentParser, default: str = "swaps"
) -> argparse._ArgumentGroup:
    """The options of `chosen_metric`."""
    parser.set_defaults(default_metric=default)
    group = parser.add_argument_group("the distance")
    group.add_argument(
        "--metric",
        choices=("swaps", "displacement", "footrule"),
        help="swaps needs complete rankings; the others take ties and short lists, on any tree, "
        f"and footrule also counts how far items move (default: {default})",
    )
    group.add_argument(
        "--discount",
        type=_discount,
        metavar="Q",
        help="footrule: make the top matter more, by a ratio such as 0.9, or by a weight for "
        "each place, such as 3,2,1",
    )
    group.add_argument(
        "--depth", type=from_one, metavar="N", help="footrule: ignore all below the top N places"
    )
    group.add_argument(
        "--normalized", action="store_true", default=None, help="footrule: run from 0 to 1"
    )
    return group


def add_distance_options(
    parser: argparse.ArgumentParser, default: str = "swaps", *, bound: bool = True
) -> argparse._ArgumentGroup:
    """The options of `distance_arguments`, and `--items`, which `inputs.loading` acts on."""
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
        help="all that a short ranking could have ranked: 'leaves' or 'nodes' of the tree, or a "
        "list with commas between (default: the file's items)",
    )


def add_effort_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--effort", type=float, metavar="X", help="multiplies the work allowed for a search"
    )


def add_bound_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--bound",
        choices=("lower", "upper"),
        help="swaps: give a proved bound in place of the distance, which works on any tree",
    )


def add_method_options(parser: argparse.ArgumentParser) -> None:
    """For the `method` and `effort` of a sequence of swaps."""
    parser.add_argument(
        "--method",
        choices=("best", "auto", "exact", "cycles", "search"),
        default="best",
        help="best (the default) is the cheapest wherever the distance can be found; auto never "
        "searches; exact is the cheapest or an error; cycles is the paper's 4/3 method; search is "
        "for small cases",
    )
    add_effort_option(parser)


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=from_one, metavar="N", help="use at most N threads (default: one a core)"
    )


def chosen_metric(args: argparse.Namespace) -> Metric:
    """A value for ``metric=``. An option of the footrule is enough to choose it."""
    options = given(args, *FOOTRULE_OPTIONS)
    name = getattr(args, "metric", None)
    name = name or ("footrule" if options else getattr(args, "default_metric", "swaps"))
    if name != "footrule":
        refuse(args, *FOOTRULE_OPTIONS, reason="is for --metric footrule")
    elif getattr(args, "on", None) == "positions":
        raise OptionError(
            "The footrule needs a tree of items. With --on positions, pass --metric displacement "
            "or --metric swaps."
        )
    if name == "swaps":
        refuse(args, "items", reason="is for short rankings, which need --metric footrule")
    else:
        refuse(args, "bound", "fallback", reason=f"is for --metric swaps: the {name} is exact")
    return Footrule(**options) if options else cast(Metric, name)


def takes_partial(args: argparse.Namespace) -> bool:
    """Whether the command can use rankings with ties and gaps."""
    return chosen_metric(args) != "swaps"


def distance_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """What the library's functions of many rankings take."""
    if takes_partial(args):
        refuse(args, "effort", reason="is for --metric swaps, the only one that searches")
    return {"metric": chosen_metric(args), "on": args.on, **given(args, "bound", "effort")}


def metric_name(metric: Metric) -> str:
    """As in a sentence: "footrule (discount 0.9, depth 10)"."""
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
    """The keys of a JSON result that name the metric. The released default has none."""
    metric = chosen_metric(args)
    if isinstance(metric, Footrule):
        return {"metric": "footrule", **attrs.asdict(metric)}
    return {} if metric == args.default_metric == "swaps" else {"metric": metric}


def _discount(text: str) -> float | list[float]:
    numbers = [parse_number(part.strip()) for part in text.removesuffix(",").split(",")]
    weights = [number for number in numbers if number is not None]
    if len(weights) < len(numbers):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or a list of numbers")
    if len(weights) == 2 and text.startswith("0,") and text[2:].isdecimal():
        raise argparse.ArgumentTypeError(
            f"{text!r} could be a ratio or two weights; write 0.{text[2:]} or {text},0"
        )
    return weights if "," in text else weights[0]
