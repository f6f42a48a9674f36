"""What holds for every command: help, messages, signals, pipes and start-up."""

import errno
import inspect
import logging
import os
import random
import re
import signal
import subprocess
import sys
import time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from unittest.mock import Mock

import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree._remedies import Advice, Argument, Message, Option
from nx_ytree.cli.flags import shell_message
from nx_ytree.cli.inputs import rankings_file, tree_file
from nx_ytree.cli.parser import COMMANDS, build_parser
from nx_ytree.exceptions import YTreeError

PROGRAM = [sys.executable, "-m", "nx_ytree"]
MANUAL = Path(__file__).parents[2] / "docs" / "cli.md"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def parsers(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for child in action.choices.values():
                yield from parsers(child)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_the_examples_in_the_help_run(shell, command):
    examples = re.findall(r"^  nx-ytree (.*)", shell.text(f"{command} --help"), re.MULTILINE)
    assert examples
    for example in examples:
        assert shell.text(example)


def test_every_command_has_json_and_examples():
    commands = [parser for parser in parsers(build_parser()) if parser.get_default("run")]
    assert len(commands) > len(COMMANDS)
    for parser in commands:
        assert "--json" in parser.format_help() and "\n  nx-ytree " in parser.format_help()


def test_the_manual_shows_what_the_commands_print(shell):
    sessions = re.findall(r"^```console\n(.*?)^```", MANUAL.read_text("utf-8"), re.M | re.S)
    runs = re.findall(r"^\$ nx-ytree (.*)\n((?:(?!\$ ).*\n)*)", "".join(sessions), re.M)
    assert runs
    for line, printed in runs:
        assert shell.run(line).out == printed


def test_the_manual_names_every_flag():
    manual = MANUAL.read_text("utf-8")
    own = [
        parser for parser in parsers(build_parser()) if not parser.prog.startswith("nx-ytree db")
    ]
    actions = [action for parser in own for action in parser._actions if action.option_strings]
    assert [a.dest for a in actions if not any(f"`{f}" in manual for f in a.option_strings)] == []


def test_every_reading_option_has_a_flag():
    def options(function):
        return set(inspect.signature(function).parameters) - {"path", "tree"}

    assert options(nxy.read_tree) == set(tree_file.FLAGS.by_argument)
    assert options(nxy.read_rankings) == set(rankings_file.FLAGS.by_argument)
    args = build_parser().parse_args(["check", "tree.csv"])
    assert {*tree_file.FLAGS.dests, *rankings_file.FLAGS.dests} <= set(vars(args))


def test_reading_options_reach_their_own_file(shell):
    Path("t.txt").write_bytes("from|to|km|age\n\u0142|y|1,500|9\ny|z||9\n".encode("cp1250"))
    shell.write("r.txt", "who;note;\u0142;z", "p;hm;1;2", "q;ah;2;1")
    tree = (
        "--tree-encoding cp1250 --tree-delimiter | --tree-decimal , --weight km --default-length 2"
    )
    rankings = "--layout ranks --voter who --ignore note --delimiter ; --header --format csv"
    assert shell.text(f"distance t.txt r.txt p q {tree} {rankings}") == "3.5\n"


def test_a_files_trees_count_from_one(shell):
    shell.write("two.nwk", "(x:1,y:2);", "(x:10,y:20);")
    line = "distance two.nwk x,y y,x"
    assert "Choose one with --tree-index" in shell.error(line)
    assert shell.text(f"{line} --tree-index 1") == "3\n"
    assert shell.text(f"{line} --tree-index 2") == "30\n"
    assert "--tree-index is too large" in shell.error(f"{line} --tree-index 3", 2)


def test_errors_and_notes_name_flags(shell):
    shell.write("gaps.csv", "1st,2nd", "Latte,Cola", "Cola,Latte", "Cola,")
    message = shell.error("consensus tree.csv gaps.csv --metric swaps")
    assert "line 4" in message and "--incomplete drop" in message and "=" not in message
    result = shell.run("distance tree.csv gaps.csv --incomplete drop --json")
    assert result.out == '{"distance": 6, "bound": null}\n'
    assert result.err.startswith("nx-ytree: gaps.csv: dropped 1 of 3")
    shell.write("t.csv", "from,to,weight", 'x,y,"1,500"')
    assert "--tree-decimal" in shell.error("distance t.csv x,y y,x")


@pytest.mark.parametrize(
    ("parts", "wording"),
    [
        (
            [Option("bound", "lower"), " or ", Option("header", False)],
            "--bound lower or --no-header",
        ),
        ([Argument("k"), " must be 1 or more."], "-k must be 1 or more."),
        (["it's layout=x.csv; pass ", Option("layout")], "it's layout=x.csv; pass --layout"),
        ([Option("ignore", ["Start time", "-x"])], "--ignore 'Start time' --ignore=-x"),
        ([Option("default_length", 1), Advice(", or use f()")], "--default-length 1"),
    ],
)
def test_remedies_are_worded_as_flags_and_other_text_is_spared(parts, wording):
    assert shell_message(YTreeError(Message(*parts))) == wording


def test_the_tree_readers_options_are_worded_as_its_own_flags():
    error = YTreeError(Message(Option("index", 0), " ", Option("delimiter", "\t")))
    assert (
        shell_message(error, tree_file.FLAGS.by_argument) == "--tree-index 1 --tree-delimiter tab"
    )


def test_misuse_is_one_line_and_exit_code_2(shell):
    assert "invalid choice" in shell.error("distanse", 2)
    assert "nx-ytree matrix --help" in shell.error("matrix tree.csv ballots.csv --workers 0", 2)
    assert "--jsn" in shell.error("check tree.csv --jsn", 2)
    assert shell.run("").code == 2
    assert shell.text("--version") == f"nx-ytree {nxy.__version__}\n"


@pytest.mark.parametrize("is_terminal", [False, True])
def test_no_command_lets_stored_text_drive_a_terminal(shell, monkeypatch, is_terminal):
    codes = "\x1b[2J\x9b2J\x07\r\x7f"
    a, b, c, group, *voters = (f"{name}{codes}z" for name in "abcgpqr")
    rankings = nxy.Profile.from_rankings([[a, b, c], [b, a, c], [c, b, a]], labels=voters)
    with nxy.open_store("s.db") as store:
        for name in ("t", f"t{codes}"):
            store.save_tree(name, nx.star_graph([group, a, b, c]))
        for name in ("r", f"r{codes}"):
            store.save_rankings(name, rankings, tree="t")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    stored = ["matrix t r", "matrix t r r", "swaps t r 1 3", "nearest t r 1", "consensus t r"]
    stored += ["cluster t r -k 2", "check t r", f"matrix t 'no{codes}'"]
    query = "db query s.db 'MATCH (r:YTreeRanking) RETURN r.name, r.items'"
    for line in [*(f"{line} --store s.db" for line in stored), "db list s.db", query]:
        text, as_json = ("".join(shell.run(line + flag)[1:]) for flag in ("", " --json"))
        assert r"\x1b[2J\x9b2J" in text, line
        assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", text + as_json), line


def test_a_printed_tree_and_an_export_hold_no_control_characters(shell):
    G = nx.path_graph(["a\x9b2J", "b"])
    nxy.write_tree(G, "odd.json")
    for form in ("csv", "newick", "json"):
        assert "\x9b" not in shell.run(f"tree odd.json --to {form}")[1]
    Path("again.json").write_text(shell.run("tree odd.json --to json")[1])
    assert set(nxy.read_tree("again.json")) == set(G)
    with nxy.open_store("s.db") as store:
        store.save_tree("t", G)
        store.export_to("all.jsonl")
    assert r"a\u009b2J" in Path("all.jsonl").read_text()


def without(modules, line):
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({modules.split()}))\n"
        "from nx_ytree.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", code, *line.split()]
    return subprocess.run(command, capture_output=True, text=True)


EXTRAS = "numpy scipy numba matplotlib ladybug filelock neo4j distributed tqdm"


@pytest.mark.parametrize("line", ["--help", "swaps tree.csv ballots.csv 1 4", "check tree.csv"])
def test_the_core_commands_need_no_extras(shell, line):
    assert without(EXTRAS, line).stdout == shell.text(line)


@pytest.mark.parametrize(
    ("line", "extra"),
    [
        ("matrix tree.csv ballots.csv", "fast"),
        ("consensus tree.csv ballots.csv", "fast"),
        ("demo", "fast,db"),
        ("draw tree tree.csv -o p.png", "plot"),
        ("distance t r 1 2 --store s.db", "db"),
    ],
)
def test_a_missing_extra_is_named(shell, line, extra):
    result = without(EXTRAS, line)
    assert result.returncode == 1
    assert f'pip install ".[{extra}]"' in result.stderr and result.stderr.count("\n") == 1


def test_a_small_distance_imports_nothing_heavy(shell):
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:]]
    command += ["distance", "tree.csv", "ballots.csv", "1", "2"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)", result.stderr))
    assert "networkx" in imported and not imported & set(EXTRAS.split())


def write_shuffles(shell, sample, count):
    rng = random.Random(0)
    shell.write("many.csv", *(",".join(rng.sample(sample.rankings[0], 7)) for _ in range(count)))


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda stop: stop.name)
def test_an_interrupted_command_keeps_the_old_file(shell, sample, stop):
    write_shuffles(shell, sample, 4000)
    shell.write("m.csv", "old")
    with subprocess.Popen(
        [*PROGRAM, "matrix", "tree.csv", "many.csv", "-o", "m.csv"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A shell may ignore it.
    ) as process:
        while process.poll() is None and not any(p.stat().st_size for p in Path().glob(".m.*")):
            time.sleep(0.01)
        process.send_signal(stop)
        errors = process.communicate()[1]
    assert process.returncode == 128 + stop
    assert errors == ("nx-ytree: interrupted\n" if stop == signal.SIGINT else "")
    assert Path("m.csv").read_text() == "old\n"
    assert shell.new_files() == ["m.csv", "many.csv"]


@posix
def test_a_closed_pipe_is_quiet(shell):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*PROGRAM, "check", "tree.csv"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_compiling_is_announced_on_a_terminal_only(shell, monkeypatch):
    def compiling(*_, **__):
        logging.getLogger("nx_ytree").info("Compiling %s.", "it")
        return 0

    monkeypatch.setattr(nxy, "similarity_distance", compiling)
    line = "distance tree.csv ballots.csv 1 2"
    assert shell.run(line).err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert shell.run(line).err.strip() == "nx-ytree: Compiling it."
    assert shell.run("check tree.csv").err == ""


def test_numbers_of_any_length_are_printed(shell):
    lengths = [Fraction(1, 10**300 + odd) for odd in range(1, 41, 2)]
    shell.write(
        "fine.csv", "from,to,weight", *(f"n{i},n{i + 1},{w}" for i, w in enumerate(lengths))
    )
    shell.write("ends.csv", "1st,2nd", "n0,n20", "n20,n0")
    total = sum(lengths)
    assert total.denominator > 10 ** sys.get_int_max_str_digits()
    exact = f"{Decimal(total.numerator)}/{Decimal(total.denominator)}"
    assert shell.text("distance fine.csv ends.csv") == f"{exact}\n"
    assert shell.json("distance fine.csv ends.csv")["distance"] == exact
    assert exact in shell.text("matrix fine.csv ends.csv")
    for line in ("swaps {}", "nearest {} 1", "consensus {}"):
        assert "about 2.00000000000000e-299" in shell.text(line.format("fine.csv ends.csv"))
    assert shell.text("draw swaps fine.csv ends.csv -o p.svg")


@pytest.mark.parametrize(
    ("failing", "error"),
    [
        ("readwrite.trees.files.read_source", MemoryError()),
        ("readwrite.rankings.files.read_source", MemoryError()),
        ("algorithms.distance.as_tree", OSError(errno.ENOMEM, "No room")),
        ("cli.commands.distance.report", RuntimeError("can't start new thread")),
    ],
)
def test_a_lack_of_memory_is_one_line_wherever_it_happens(shell, monkeypatch, failing, error):
    monkeypatch.setattr(f"nx_ytree.{failing}", Mock(side_effect=error))
    message = shell.error("distance tree.csv ballots.csv 1 2")
    assert "not enough memory. Use smaller inputs" in message


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
def test_a_lack_of_memory_is_reported_with_none_left(shell):
    code = """if True:
        import os, resource
        import nx_ytree.cli.commands.distance, nx_ytree.readwrite.trees.files as files
        from nx_ytree.cli import main
        kept = None
        def fill(*_, **__):
            global kept
            pages = int(open("/proc/self/statm").read().split()[0])
            resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 2**24, -1))
            while True:
                kept = (kept,)
        files.read_source = fill
        os._exit(main())  # Python 3.13 crashes as it frees so deep a tuple."""
    command = [sys.executable, "-c", code, "distance", "tree.csv", "ballots.csv", "1", "2"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert re.fullmatch("nx-ytree: error: There is not enough memory.*\n", result.stderr)


def test_progress_shows_on_a_terminal_only(shell, monkeypatch):
    monkeypatch.setattr("nx_ytree.cli.output.console._SECONDS_WITHOUT_A_BAR", 0)
    line = "matrix tree.csv ballots.csv -o m.npy"
    assert shell.run(line).err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    result = shell.run(line)
    assert "pairs/s" in result.err and "pairs/s" not in result.out
