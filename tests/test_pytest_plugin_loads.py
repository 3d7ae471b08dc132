"""Every pytest run in the environment loads the plugin, whatever pytest's version."""

import runpy

import pytest

from cg_verify import pytest_plugin


def test_it_loads_without_the_types_that_pytest_6_lacks(monkeypatch):
    for name in pytest.__all__:
        if name[0].isupper():
            monkeypatch.delattr(pytest, name)
    assert "pytest_addoption" in runpy.run_path(pytest_plugin.__file__)
