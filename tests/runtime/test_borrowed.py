import numba
import numpy as np
import pytest

from cass.runtime.borrowed import borrow


@numba.njit
def transpose_each(source, target):
    stack = borrow(source)
    for i in range(len(stack)):
        matrix = stack[i]
        for p in range(matrix.shape[0]):
            for q in range(matrix.shape[1]):
                borrow(target)[i, q][p] = matrix[p, q]


@pytest.mark.parametrize(("read", "stored"), [(np.int32, float), (bool, bool), (np.uint8, int)])
def test_indexing_is_that_of_numpy_and_casts_what_is_stored(read, stored):
    source, target = (np.arange(24).reshape(2, 3, 4) % 5).astype(read), np.empty((2, 4, 3), stored)
    transpose_each(source, target)
    np.testing.assert_array_equal(target, source.mT)


def test_an_array_with_strides_is_refused():
    with pytest.raises(numba.TypingError):
        transpose_each(np.zeros((2, 3, 8))[:, :, ::2], np.empty((2, 4, 3)))
