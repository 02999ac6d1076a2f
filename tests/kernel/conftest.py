import numpy as np
import pytest

from beamlink import kernel


@pytest.fixture(params=kernel.instruction_sets())
def instruction_set(request):
    before = kernel.instruction_set()
    kernel.select_instruction_set(request.param)
    yield request.param
    kernel.select_instruction_set(before)


@pytest.fixture(params=[-20, 0, 20, 40, 60, 80], ids=lambda snr_db: f"{snr_db}dB")
def snr(request):
    return 10 ** (request.param / 10)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def complex_normal(rng):
    return lambda *shape: (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


@pytest.fixture(scope="session")
def dense_log_density():
    """The paper's eqs. 24 and 25 as printed, with a pilots × pilots covariance for each hypothesis."""

    def log_density(responses, y, gain_power):
        g = np.moveaxis(responses, 0, -1)
        covariance = gain_power * g[..., :, None] * g[..., None, :].conj() + np.eye(len(y))
        whitened = np.linalg.solve(covariance, np.broadcast_to(y, g.shape)[..., None])[..., 0]
        return -len(y) * np.log(np.pi) - np.linalg.slogdet(covariance)[1] - (whitened @ y.conj()).real

    return log_density
