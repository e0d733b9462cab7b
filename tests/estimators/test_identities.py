import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import linear_model
from sklearn.decomposition import KernelPCA
from sklearn.pipeline import make_pipeline

from simstudy import estimators as e
from tests.estimators import plain
from tests.estimators.cases import close, draw, seeds

quick = settings(max_examples=20)
counts = st.integers(1, 4)
widths = st.sampled_from([4, 7, 30])
options = st.fixed_dictionaries({"fit_intercept": st.booleans(), "scale": st.booleans()})


def same_fit(first, second, X, y):
    new = X[:5] * 1.3 - 0.5
    close(first.fit(X, y).predict(new), second.fit(X, y).predict(new))


@quick
@given(seeds, counts, st.sampled_from([None, 3]), st.booleans())
def test_the_three_corners_of_csr(seed, k, q, scale):
    X, y = draw(seed, p=6, q=q)
    same_fit(e.CSR(k, n_vectors=k, scale=scale), e.PCR(k, scale=scale), X, y)
    same_fit(e.CSR(k, n_vectors=6, scale=scale), e.PLS(k, scale=scale), X, y)
    same_fit(e.CSR(6, n_vectors=6, scale=scale), linear_model.LinearRegression(), X, y)


@quick
@given(seeds, counts, widths)
def test_csr_is_pls_of_y_projected_on_the_first_vectors(seed, k, p):
    X, Y = draw(seed, p=p + 2, q=2)
    U = np.linalg.svd(X - X.mean(axis=0))[0][:, :5]
    expected = plain.predict(plain.pls_weights, X, U @ U.T @ Y + Y.mean(axis=0), X, k)
    close(e.CSR(k, n_vectors=5).fit(X, Y).predict(X), expected)


@quick
@given(seeds, st.none() | counts, widths, options)
def test_kernel_pcr_with_a_linear_kernel_is_pcr(seed, k, p, options):
    same_fit(e.KernelPCR(k, kernel="linear", **options), e.PCR(k, **options), *draw(seed, p=p))


@quick
@given(seeds, counts, st.sampled_from(["rbf", "poly"]))
def test_kernel_pcr_is_regression_on_kernel_pca(seed, k, kernel):
    X, Y = draw(seed, q=2)
    theirs = make_pipeline(KernelPCA(k, kernel=kernel, gamma=0.05), linear_model.LinearRegression())
    same_fit(e.KernelPCR(k, kernel=kernel, gamma=0.05), theirs, X - X.mean(axis=0), Y)


@quick
@given(seeds, counts, options)
def test_mgpcr_down_to_pcr(seed, k, options):
    X, y = draw(seed, p=6)
    same_fit(e.MGPCR([range(6)], [k], **options), e.PCR(k, **options), X, y)
    same_fit(e.MGPCR([range(6)], **options), e.PCR(**options), X, y)
    searched = e.MPCR(**options).fit(X, y)
    same_fit(e.MGPCR(searched.groups_, searched.n_components_, **options), searched, X, y)
    groups, scale = [[0, 1, 2, 3], [4, 5]], options["scale"]
    gpca = make_pipeline(e.GPCA(groups, [k, 1], scale=scale), e.OLS())
    same_fit(e.MGPCR(groups, [k, 1], scale=scale), gpca, X, y)


@quick
@given(seeds)
def test_group_components(seed):
    X, y = draw(seed, n=30, p=9)
    scores = e.GPCA([[0, 1], [2, 3, 4], [1, 5, 6, 7, 8]], [1, 2, 2]).fit_transform(X)
    close(np.corrcoef(scores.T), np.eye(5))
    pcr = e.PCR(3).fit(X, y).diagnostics().scores
    close(abs(np.corrcoef(e.MPCA(n_components=3).fit_transform(X).T, pcr.T)[:3, 3:]), np.eye(3))
    S, b = np.cov(X.T), e.MPCA([2, 5, 6], 1).fit(X).components_[0]
    J = np.ix_([2, 5, 6], [2, 5, 6])
    assert np.flatnonzero(b).tolist() == [2, 5, 6]
    close(b @ S @ S @ b / (b @ S @ b), np.linalg.eigvals(np.linalg.solve(S[J], (S @ S)[J])).max())


@quick
@given(seeds, counts, widths, st.booleans())
def test_mcv_is_refitting_without_each_row_on_fixed_loadings(seed, k, p, intercept):
    X, y = draw(seed, p=p)
    scores = np.c_[np.ones((20, int(intercept))), X @ plain.pcr_weights(X, y, k)]
    errors = [
        y[i] - scores[i] @ np.linalg.lstsq(np.delete(scores, i, 0), np.delete(y, i))[0]
        for i in range(20)
    ]
    close(e.PCR(k, fit_intercept=intercept).fit(X, y).press_, np.square(errors).sum())


@quick
@given(seeds, options)
def test_ridge_with_no_penalty_is_least_squares(seed, options):
    X, Y = draw(seed, q=2)
    theirs = linear_model.LinearRegression(fit_intercept=options["fit_intercept"])
    same_fit(e.Ridge(0, **options), theirs, X, Y)
    same_fit(e.OLS(**options), theirs, X, Y)


@quick
@given(seeds, counts)
def test_kims_form(seed, k):
    X, y = draw(seed, p=5)
    X, y = X - X.mean(axis=0), y - y.mean()
    U, d, Vt = np.linalg.svd(X, full_matrices=False)
    sign = np.sign(Vt[range(5), abs(Vt).argmax(axis=1)])
    gamma, V = sign * (U.T @ y), Vt.T * sign
    Q = np.linalg.qr(gamma[:, None] * (d[:, None] / d[0]) ** (2 * np.arange(1, k + 1)))[0]
    for model, E in (
        (e.OLS(), np.eye(5)),
        (e.PCR(k), np.diag(np.arange(5) < k)),
        (e.PLS(k), Q @ Q.T),
    ):
        model.fit(X, y)
        close(model.e_matrix_, E)
        close(model.gamma_, E @ gamma)
        close(model.phi_, E @ gamma / d)
        close(model.coef_, V @ model.phi_)


@quick
@given(seeds, counts)
def test_shrinkage_factors_scale_least_squares(seed, k):
    X, y = draw(seed, p=5)
    V, least = e.PCR(5).fit(X, y).diagnostics().loadings, e.OLS().fit(X, y).phi_
    for model in (e.Ridge(3.0 * k), e.PCR(k), e.PLS(k)):
        close(model.fit(X, y).coef_, V @ (model.shrinkage_ * least))
