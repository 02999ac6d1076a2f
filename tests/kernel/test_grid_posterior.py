import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

from beamlink.kernel import GridPosterior, reference

pytestmark = pytest.mark.usefixtures("instruction_set")


@pytest.fixture
def pilots_on_grid(complex_normal):
    """Responses and y for a path in the last cell. `spread` is how far the cells' responses differ."""

    def draw(rows, cols, pilots, snr, spread):
        row, col = (complex_normal(pilots, 1) + spread * complex_normal(pilots, n) for n in (rows, cols))
        return row, col, np.sqrt(snr) * row[:, -1] * col[:, -1] + complex_normal(pilots)

    return draw


def replay(grid, row, col, y):
    for pilot in zip(row, col, y, strict=True):
        grid.update(*pilot)
    return row[:, :, None] * col[:, None, :]


@pytest.mark.parametrize("close", [True, False], ids=["close cells", "distinct cells"])
@pytest.mark.parametrize(("rows", "cols"), [(1, 1), (1, 7), (19, 1), (5, 33), (16, 16)])
def test_it_matches_the_dense_formula(rows, cols, close, snr, rng, pilots_on_grid, dense_log_density):
    row, col, y = pilots_on_grid(rows, cols, 12, snr, (1 + 12 * snr) ** -0.5 if close else 1)
    row_prior, col_prior = rng.normal(size=rows), rng.normal(size=cols)
    grid = GridPosterior(rows, cols, snr, row_log_prior=row_prior, col_log_prior=col_prior)
    responses = replay(grid, np.asfortranarray(row), np.asfortranarray(col), y)  # each pilot is strided

    log_prior = np.add.outer(row_prior, col_prior)
    expected = softmax(dense_log_density(responses, y, snr) + log_prior)
    assert_allclose(reference.posterior(responses, y, snr, log_prior), expected, atol=1e-5)
    tolerance = 3e-5 + 2e-6 * np.sqrt(snr)  # float32 rounds y itself by 6e-8 of its size
    assert_allclose(grid.probabilities(), expected, rtol=tolerance, atol=1e-7)
    assert grid.confidence == pytest.approx(expected.max(), rel=tolerance)
    assert expected[grid.best] == pytest.approx(expected.max(), rel=tolerance)
    gains = reference.mmse_gain(*reference.statistics(responses, y), snr)
    assert grid.gain(*grid.best) == pytest.approx(gains[grid.best], rel=1e-5)


def test_rounding_does_not_pile_up_over_many_pilots(pilots_on_grid):
    row, col, y = pilots_on_grid(5, 9, 3000, snr=100, spread=0.002)
    grid = GridPosterior(5, 9, 100)
    responses = replay(grid, row, col, y)
    assert_allclose(grid.probabilities(), reference.posterior(responses, y, 100), atol=1e-4)


def test_the_largest_grid_finds_its_path(pilots_on_grid):
    grid = GridPosterior(2048, 2048, 1e8)
    assert grid.probabilities().sum(dtype=float) == pytest.approx(1, abs=1e-5)
    for pilot in zip(*pilots_on_grid(2048, 2048, 4, snr=1e8, spread=1), strict=True):
        grid.update(*pilot)
    assert (grid.best, grid.confidence) == ((2047, 2047), pytest.approx(1))


def test_a_cell_that_the_prior_rules_out_stays_out():
    grid = GridPosterior(2, 2, 1e4, row_log_prior=[-np.inf, 0], col_log_prior=[0, -1e300])
    grid.update([1, 0], [0, 1], 100)
    assert_array_equal(grid.probabilities(), [[0, 0], [1, 0]])


@pytest.mark.parametrize("gain_power", [1e-12, 1e18])
def test_the_limits_of_its_range_give_a_distribution(gain_power, rng):
    grid, sizes = GridPosterior(6, 6, gain_power), np.array([0, 1e-30, 1e-9, 1e-4, 1, 1e3]) * (1 + 1j)
    for _ in range(200):
        grid.update(rng.choice(sizes, 6), rng.choice(sizes, 6), rng.choice([0, 1e9, -1e9j]))
        assert grid.probabilities().sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("update", ([1, 2, 3], [1, 2], 1), "row_response"),
        ("update", ([1, 1e4], [1, 2, 3], 1), "row_response"),
        ("update", ([1, 2], [1, 2, np.nan], 1), "col_response"),
        ("update", ([1, 2], [1, 2, 3], np.nan), "y must"),
        ("gain", (2, 0), "row"),
        ("gain", (0, 3), "col"),
    ],
)
def test_a_bad_call_changes_nothing(method, arguments, message):
    grid = GridPosterior(2, 3, 1.0)
    with pytest.raises(ValueError, match=message):
        getattr(grid, method)(*arguments)
    grid.update([0, 0], [0, 0, 0], 0)
    assert_allclose(grid.probabilities(), 1 / 6, rtol=1e-6)


@pytest.mark.parametrize(
    "bad", [{"rows": 0}, {"cols": -1}, {"rows": 2**27}, {"gain_power": 0}, {"col_log_prior": [0]}], ids=str
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        GridPosterior(**{"rows": 2, "cols": 3, "gain_power": 1.0} | bad)
