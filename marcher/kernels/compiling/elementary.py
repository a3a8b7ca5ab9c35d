"""Exponential, logarithm and cube root in plain arithmetic, good to a few units in the last place.

A call into the C library keeps a loop from vectorising; these do not. They expect finite arguments.
"""

import numpy as np

from marcher.kernels.compiling.jit import formula

_LOG_2 = 0.6931471805599453
_LOG_2_HEAD = 0.6931471803691238  # ends in zero bits, so that its whole multiples are exact
_LOG_2_TAIL = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, which lands in the low bits
_ROUNDER_BITS = 0x4338000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_MANTISSA_BITS = 0x000FFFFFFFFFFFFF
_INVERSE_CUBE_ROOT_BITS = 0x553EF0FF289DD796  # less a third of a number's bits, that root of it to 3.5 %


@formula
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@formula
def blend(start: float, end: float, share: float) -> float:
    return start + share * (end - start)


@formula
def smooth_step(value: float, start: float, end: float) -> float:
    """0 up to `start` and 1 from `end` on, whichever way those lie, with no kink."""
    share = clip((value - start) * (1.0 / (end - start)), 0.0, 1.0)
    return share * share * (3.0 - 2.0 * share)


@formula
def _split_exponential(x: float) -> tuple[float, float, float]:
    """Write e^x as scale · (1 + r · series), where scale is a power of two and |r| < 0.35."""
    x = clip(x, -700.0, 700.0)
    rounded = x * (1.0 / _LOG_2) + _ROUNDER
    whole = rounded - _ROUNDER
    r = (x - whole * _LOG_2_HEAD) - whole * _LOG_2_TAIL
    r2 = r * r
    r4 = r2 * r2
    # Taylor's series of (e^r − 1)/r, in groups that the processor can work on side by side.
    low = (1.0 + r * (1 / 2)) + r2 * (1 / 6 + r * (1 / 24))
    middle = (1 / 120 + r * (1 / 720)) + r2 * (1 / 5040 + r * (1 / 40320))
    high = (1 / 362880 + r * (1 / 3628800)) + r2 * (1 / 39916800 + r * (1 / 479001600))
    scale = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return scale, r, low + r4 * (middle + r4 * (high + r4 * (1 / 6227020800)))


@formula
def exp(x: float) -> float:
    scale, r, series = _split_exponential(x)
    return scale + scale * r * series


@formula
def mean_decay(extent: float) -> float:
    """The mean of e^−s from 0 to `extent`: (1 − e^−extent)/extent, without cancellation near zero."""
    scale, r, series = _split_exponential(-extent)
    return series if scale == 1.0 else (1.0 - scale - scale * r * series) / extent


@formula
def rough_mean_decay(extent: float) -> float:
    """The same to fourth order in the extent, for a fifth of the work. Nor does it ever overshoot."""
    extent = min(extent, 1e30)
    series = (1.0 + extent * (1 / 2)) + (extent * extent) * (1 / 6 + extent * (1 / 24))
    return series / (1.0 + extent * series)


@formula
def _exponent(biased: np.int64) -> float:
    """As a float. Many processors cannot convert whole numbers of 64 bits side by side."""
    return float(np.int64(biased + _ROUNDER_BITS).view(np.float64) - (_ROUNDER + 1023.0))


@formula
def rough_log(x: float) -> float:
    """To 7e-4, without a division: for a first guess."""
    bits = np.float64(x).view(np.int64)
    rest = np.int64(bits & _MANTISSA_BITS | _ONE_BITS).view(np.float64) - 1.0
    exponent = _exponent(np.int64(np.uint64(bits) >> np.uint64(52)))
    return float((exponent * _LOG_2 + rest * 0.9863) + (rest * rest) * (0.1103 * rest - 0.4035))


@formula
def log(x: float) -> float:
    bits = np.float64(x).view(np.int64)
    biased = np.int64(np.uint64(bits + (_ONE_BITS - _ROOT_HALF_BITS)) >> np.uint64(52))
    mantissa = np.int64(bits - (biased << 52) + _ONE_BITS).view(np.float64)  # from √½ to √2
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return _exponent(biased) * _LOG_2 + s * log_series(s)


@formula
def log_series(s: float) -> float:
    """ln((1 + s)/(1 − s))/s, which is 2 artanh(s)/s, for |s| up to 0.2."""
    s2 = s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = (2.0 + s2 * (2 / 3)) + s4 * (2 / 5 + s2 * (2 / 7))
    high = (2 / 9 + s2 * (2 / 11)) + s4 * (2 / 13 + s2 * (2 / 15))
    return low + s8 * (high + s8 * (2 / 17 + s2 * (2 / 19)))


@formula
def power(base: float, exponent: float) -> float:
    return exp(exponent * log(base))


@formula
def inverse_cube_root(x: float) -> float:
    """In a third of the time of `power`."""
    third = np.int64(np.uint64(np.float64(x).view(np.int64)) >> np.uint64(32)) * 0x55555555
    root = np.int64(_INVERSE_CUBE_ROOT_BITS - third).view(np.float64)
    return _nearer_inverse_cube_root(x, _nearer_inverse_cube_root(x, root))


@formula
def _nearer_inverse_cube_root(x: float, root: float) -> float:
    """With four times the digits, by the series of (1 − miss)^(−1/3)."""
    miss = 1.0 - (x * root) * (root * root)
    return root + (root * miss) * (1 / 3 + miss * (2 / 9 + miss * (14 / 81)))


@formula
def cube_root(x: float) -> float:
    inverse = inverse_cube_root(x)
    return x * inverse * inverse


@formula
def two_thirds_power(x: float) -> float:
    return x * inverse_cube_root(x)


@formula
def mean_lag(extent: float, decay: float) -> float:
    """What a steady rise of the target adds to an exponential approach to its mean, as a share of that rise."""
    return extent * extent * (1 / 12 - extent * (1 / 24)) if extent < 1e-3 else 1.0 - decay * (1.0 + 0.5 * extent)
