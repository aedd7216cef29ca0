import pytest

from tests.interop import cases


@pytest.fixture
def case(request):
    return cases.build()[request.param]
