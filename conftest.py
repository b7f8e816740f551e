"""Test this checkout's code with its plugin, whatever a reader has installed or set."""

import os
from pathlib import Path

import pytest

from rampsim_book import nbval_plugin

ROOT = Path(__file__).parent

# The programs and kernels that the tests start inherit these.
os.environ["MATPLOTLIBRC"] = str(ROOT / "book" / "matplotlibrc")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))


def pytest_configure(config: pytest.Config) -> None:
    # An editable install gains no entry point from a later checkout.
    if not config.pluginmanager.is_registered(nbval_plugin):
        config.pluginmanager.register(nbval_plugin)
