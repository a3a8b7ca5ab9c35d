"""What the kernels rely on in the way that they are compiled."""

import platform
import re

import numpy as np
import pytest
from pytest import approx

from marcher.kernels.compiling.elementary import log_series
from marcher.kernels.compiling.records import Record, Vector
from marcher.kernels.transient.solid.rings import THIN, ring_resistances


class Pair(Record):
    length: float
    values: Vector


def test_a_record_refuses_a_field_that_it_lacks():
    with pytest.raises(AttributeError):
        Pair().lenght = 1.0


def test_a_record_keeps_alive_an_array_that_may_not_be_written():
    values = np.arange(3.0)
    values.flags.writeable = False
    assert Pair(values=values).memory.view(np.int64)[1:].tolist() == [values.ctypes.data, 3]


def test_the_series_of_the_logarithm_holds_across_a_thin_ring():
    for ratio in (1 / THIN, 1.01, THIN):
        s = (ratio - 1) / (ratio + 1)
        assert s * log_series(s) == approx(np.log(ratio), rel=1e-14)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads the assembly of x86-64")
def test_the_rings_are_worked_on_side_by_side():
    compiled = ring_resistances.compile()
    assembly = compiled.inspect_asm(compiled.signatures[0])
    assert len(re.findall(r"divpd", assembly)) >= 10
    assert re.search(r"sqrtpd", assembly)  # of the melt's convection
