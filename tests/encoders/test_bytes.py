"""Products in bytes stay close to those in floats, under every set of kernels."""

import numpy as np
import pytest

from glr import _native
from glr.encoders.encoder import encoder_of
from glr.encoders.network import Network


@pytest.mark.parametrize("shape", [(1, 16, 16), (7, 208, 80), (50, 4096, 32)])
def test_a_product_is_numpys(kernels, shape):
    m, k, n = shape
    draw = np.random.default_rng(0).standard_normal
    rows, weights, bias = (draw(x, np.float32) for x in ((m, k), (k, n), n))
    matrix = _native.ByteMatrix(weights)
    found = matrix.apply(rows, bias)
    np.testing.assert_allclose(found, rows @ weights + bias, atol=0.1 * k**0.5)
    assert (matrix.apply(rows[-1], bias) == found[-1]).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_values_do_not_overflow(kernels, sign):
    found = _native.ByteMatrix(np.full((4096, 16), sign, "f4")).apply(np.ones(4096), np.zeros(16))
    np.testing.assert_allclose(found, sign * 4096, rtol=0.05)


def test_a_stored_network_is_close_to_its_floats(kernels, crf):
    stored = encoder_of(crf).network
    parts = stored.vocabulary, stored.layout, stored.native.weights(), stored.heads
    words = [["Owls", "hunt", "mice", "in", "the", "park", "."]]
    found, wanted = (x.encode(words).fenceposts for x in (stored, Network(crf.table, *parts)))
    assert 0 < abs(found - wanted).max() < 0.05
