"""A pytest plugin for NetworkX's own suite: it counts the calls that the backend really ran."""

import functools
import json
from collections import Counter
from pathlib import Path

from nx_ytree.backend.interface import _SERVED

calls = Counter()


def counted(name, function):
    @functools.wraps(function)
    def run(*args, **kwargs):
        calls[name] += 1
        return function(*args, **kwargs)

    return run


def pytest_configure():
    _SERVED.update({name: counted(name, function) for name, function in _SERVED.items()})


def pytest_unconfigure():
    Path("calls.json").write_text(json.dumps({name: calls[name] for name in _SERVED}))
