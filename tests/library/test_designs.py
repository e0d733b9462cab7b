import numpy as np
import pytest

from simstudy.library.nagai2012.design import Multivariate
from simstudy.library.regression.linear import Linear
from simstudy.study.streams import Address
from tests.small import computed, run, write

ADDRESS = Address.of(0, "linear", {})


@pytest.mark.parametrize(
    ("options", "first_row"),
    [
        ({}, [1, 0, 0, 0]),
        ({"rho": 0.5}, [1, 0.5, 0.25, 0.125]),
        ({"rho": 0.5, "correlation": "equicorrelated"}, [1, 0.5, 0.5, 0.5]),
        ({"rho": 0.5, "correlation": "factors", "factors": 2}, [1, 0, 0.5, 0]),
    ],
)
def test_correlation(options, first_row):
    design = Linear(n=40_000, p=4, **options)
    X = design.draw(ADDRESS, range(1))[0].data[0]
    np.testing.assert_allclose(design.covariance[0], first_row)
    np.testing.assert_allclose(np.cov(X.T), design.covariance, atol=0.03)


def test_patterns():
    found = [Linear(p=6, pattern=name).beta for name in ("alternating", "decaying", "spread")]
    expected = [[1, -1, 1, 0, 0, 0], [1, 1 / 2, 1 / 3, 0, 0, 0], [1, 0, 1, 0, 1, 0]]
    np.testing.assert_allclose(found, expected)


def test_t_errors_have_the_variance_asked():
    errors = Linear(n=200_000, p=1, m=0, sigma=2, df=6).draw(ADDRESS, range(1))[0].data[1]
    assert errors.var() == pytest.approx(4, rel=0.03)
    assert np.mean(errors**4) / 16 > 4


def test_a_hundred_replicates_share_a_draw_of_x():
    def x_of(replicate, **options):
        return Multivariate(**options).draw(ADDRESS, range(replicate, replicate + 1))[0].data[0]

    assert np.array_equal(x_of(0), x_of(99))
    assert not np.array_equal(x_of(99), x_of(100))
    assert np.array_equal(x_of(0, fixed_x=True), x_of(700, fixed_x=True))


@pytest.mark.usefixtures("workdir")
def test_predictors_from_a_file():
    X = (np.random.default_rng(0).normal(size=(15, 3)) + 2).round(3)
    lines = ["a,b,c", *(",".join(map(str, values)) for values in X)]
    write("x.csv", "\n".join(lines))
    write("same.csv", "\ufeffTitle\n" + "\n".join(lines).replace(",", ";").replace(".", ","))
    study = {"design": "csv", "m": 1, "standardize": False, "methods": "pcr", "replicates": 3000}
    found = run(data="x.csv", **study).replicates
    gap = found.pmse - found.risk
    assert abs(gap.mean()) < 4 * gap.sem()
    assert computed(run(data="same.csv", **study)) == 0
    write("x.csv", "\n".join(lines[:-1]))
    assert computed(run(data="x.csv", **study)) == 3000
