import pytest

from pycopgeo.datasets import NotAtHand, _measured


@pytest.fixture(scope="module")
def without_measured_rows():
    def nowhere(file, checksum, download):
        assert not download
        raise NotAtHand(file)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_measured, "locate", nowhere)
        yield
