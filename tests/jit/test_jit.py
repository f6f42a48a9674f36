"""Compiling: the cache, its faults, and the fallbacks."""

import errno
import importlib.util
import logging
import os

import numba
import pytest

from nx_ytree._jit.compiler import source_files
from nx_ytree._jit.decorators import CompilerWarning
from nx_ytree._jit.entry_point import EntryPoint
from nx_ytree.swaps.simd.tiles import y_memo_tile

SOURCE = """
def halved(number):
    if number % 2:
        raise ValueError("odd")
    return number // 2
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch, caplog):
    """Makes the same entry point again and again, as later processes would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    caplog.set_level(logging.INFO, "nx_ytree")
    (tmp_path / "kernel.py").write_text(SOURCE)

    def make():
        spec = importlib.util.spec_from_file_location("kernel", tmp_path / "kernel.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(importlib.sys.modules, "kernel", module)
        spec.loader.exec_module(module)
        return EntryPoint(module.halved)

    yield make
    monkeypatch.undo()
    numba.core.config.reload_config()


def test_only_a_real_compilation_is_announced(fresh, caplog):
    assert fresh()(8) == 4
    assert [record.getMessage()[:16] for record in caplog.records] == ["Compiling halved"]
    assert fresh()(8) == 4
    assert len(caplog.records) == 1


def test_a_kernels_own_error_is_raised(fresh):
    with pytest.raises(ValueError, match="odd"):
        fresh()(3)


def test_a_full_cache_folder_costs_only_a_warning(fresh, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.warns(CompilerWarning, match="No space left.*NUMBA_CACHE_DIR"):
        assert fresh()(8) == 4


def test_read_only_cache_folders_cost_only_a_warning(fresh, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(os, "makedirs", refuse)
    with pytest.warns(CompilerWarning, match="no cache folder is writable"):
        assert fresh()(8) == 4


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_costs_only_a_warning(fresh, tmp_path, suffix):
    fresh()(8)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    with pytest.warns(CompilerWarning, match="cannot be read"):
        assert fresh()(8) == 4


def test_what_does_not_compile_runs_as_python():
    @EntryPoint
    def digits(number):
        return len(format(number, "b"))

    with pytest.warns(CompilerWarning, match="digits, so it runs as Python") as caught:
        assert [digits(5), digits(8)] == [3, 4]
    assert len(caught) == 1


def test_the_cache_key_covers_what_a_kernel_reaches_and_no_other_kernel():
    files = {"/".join(file.parts[-2:]) for file in source_files(y_memo_tile.function)}
    assert {"swaps/y_tree.py", "simd/tables.py", "llvm/simd.py"} <= files
    assert not {"swaps/upper_bound.py", "swaps/consensus.py"} & files
