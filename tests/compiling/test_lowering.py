"""What the kernels rely on in the way that they are compiled."""

import platform
import re

import numpy as np
import pytest
from pytest import approx

from marcher.kernels.compiling.elementary import log_series
from marcher.kernels.compiling.jit import abreast, part
from marcher.kernels.compiling.records import Out, Record, Vector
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


def long_loop_of_a_chosen_length(wanted: bool, source: Vector, target: Out[Vector]) -> None:
    for i in abreast(len(source) if wanted else 0):
        a = source[i]
        b = a * a + a * (1.0 + a * (2.0 + a * (3.0 + a * (4.0 + a * (5.0 + a * (6.0 + a * (7.0 + a * (8.0 + a))))))))
        c = b * b + b * (1.0 + b * (2.0 + b * (3.0 + b * (4.0 + b * (5.0 + b * (6.0 + b * (7.0 + b * (8.0 + b))))))))
        d = c * c + c * (1.0 + c * (2.0 + c * (3.0 + c * (4.0 + c * (5.0 + c * (6.0 + c * (7.0 + c * (8.0 + c))))))))
        e = d * d + d * (1.0 + d * (2.0 + d * (3.0 + d * (4.0 + d * (5.0 + d * (6.0 + d * (7.0 + d * (8.0 + d))))))))
        target[i] = e * e + e * (1.0 + e * (2.0 + e * (3.0 + e * (4.0 + e * (5.0 + e * (6.0 + e * (7.0 + e)))))))


def test_a_loop_keeps_its_hint_however_it_is_written():
    compiled = part(long_loop_of_a_chosen_length).compile()
    assert "llvm.loop.parallel_accesses" in compiled.inspect_llvm(compiled.signatures[0])
