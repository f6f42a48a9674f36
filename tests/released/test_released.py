"""Programs written against any release keep working: the interface may only grow."""

import json
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from released import interface

import nx_ytree as nxy

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def release(request):
    return request.param


def pinned(release, part):
    return json.loads((release / "interface.json").read_text())[part]


def broken_calls(old, new):
    """How a call that fitted the old parameters could fail with the new."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind):
            yield f"{name} has moved"
        if default is not None and new_default != default:
            yield f"{name} has a new default"
    for name, (_, kind, default) in now.items():
        if default is None and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


def test_the_first_release_is_pinned():
    assert FOLDERS[0].name == "0.1.0"


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, *, k=5: None, "b is gone"),
        (lambda a, c=0, b=1, *, k=5: None, "b has moved"),
        (lambda a, b=1, *, k=6: None, "k has a new default"),
        (lambda a, b=1, *, k=5, m: None, "m is new and required"),
    ],
)
def test_a_changed_signature_is_noticed(changed, fault):
    old = interface.signature(lambda a, b=1, *, k=5: None)
    assert list(broken_calls(old, interface.signature(changed))) == [fault]


def test_names_parameters_and_base_classes(release):
    now = interface.names()
    for name, facts in pinned(release, "names").items():
        assert name in now
        assert set(facts.get("bases", ())) <= set(now[name].get("bases", ())), name
        if "parameters" in facts:
            assert not list(broken_calls(facts["parameters"], now[name]["parameters"])), name


@pytest.mark.parametrize("folder", FOLDERS[1:], ids=lambda folder: folder.name)
def test_functions_and_classes_are_where_pickles_look_for_them(folder):
    """A pickle names a function's module, as when a distance is a scikit-learn model's metric."""
    for public, module in json.loads((folder / "modules.json").read_text()).items():
        package, _, name = public.rpartition(".")
        assert getattr(import_module(module), name) is getattr(import_module(package), name)


def test_flags_and_their_choices(release):
    now = interface.flags()
    for flag, choices in pinned(release, "flags").items():
        assert flag in now
        assert not now[flag] or set(choices) <= set(now[flag]), flag


def test_json_keys(release):
    old = pinned(release, "json_keys")
    for command, keys in interface.json_keys(old).items():
        assert set(old[command]) <= set(keys), command


def test_pickles_load_whole_and_work(release):
    old, now = pickle.loads((release / "values.pickle").read_bytes()), interface.values()
    matrix, error = old.pop("matrix"), old.pop("error")
    assert (matrix.bound, np.asarray(matrix).tolist()) == ("upper", [8])
    assert (str(error), error.lower, error.upper) == ("It is between 1 and 2.", 1, 2)
    for name, value in old.items():
        assert type(value) is type(now[name])
        assert value == now[name] == pickle.loads(pickle.dumps(value)), name
    assert old["neighbours"].bound == "lower"
    assert nxy.similarity_distance(old["tree"], [1, 2], [2, 1], weight="km") == 1.0
    assert nxy.consensus(old["y_tree"], old["profile"]) == now["consensus"]
