"""Every public name has an example, which runs and prints what it shows."""

import doctest
import re

import numpy as np
import pytest

import geoconv as gc
from geoconv import kernels

PUBLIC = [(module, name) for module in (gc, kernels) for name in sorted(module.__all__)]


@pytest.mark.usefixtures("sandbox")
@pytest.mark.parametrize(
    ("module", "name"), PUBLIC, ids=[f"{module.__name__}.{name}" for module, name in PUBLIC]
)
def test_example(module, name):
    value = getattr(module, name)
    text = (value if callable(value) else module).__doc__  # a constant has no docstring
    names = {"gc": gc, "kernels": kernels, "np": np}
    test = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    code = "".join(each.source for each in test.examples if doctest.SKIP not in each.options)
    assert re.search(rf"\.{name}\b", code), f"no example in its docstring uses {name}"
    if "pyspark" in code:
        pytest.importorskip("pyspark.sql", reason="needs pyspark")
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(test).failed == 0
