import pytest

from glr import _native
from glr._util.files import shipped
from glr.training.building import Treebank, gold_forests


@pytest.fixture(scope="session")
def gold(english):
    return gold_forests(english, Treebank([shipped("grammars/english.mrg")]))


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def kernels(request):
    """Run the test once with each set of kernels that the processor has."""
    before = _native.kernels()
    if not _native.use_kernels(request.param):
        pytest.skip(f"the processor lacks {request.param}")
    yield request.param
    _native.use_kernels(before)
