"""The methods of Fujiwara et al. (2012) in plain NumPy, to read beside the paper.

The kernels must select what these select. They are also the benchmark's baseline: one `eigh` per
eigenproblem of a candidate, one QR for all its component counts, and nothing redone in a loop
that could be done before it.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

TIE = 1e-9
DEPENDENT = 1e-10
EXACT_FIT = 1e-20


class Model(NamedTuple):
    press: float = np.inf
    groups: tuple = ()
    ranks: tuple = ()
    loadings: np.ndarray | None = None


class Fit(NamedTuple):
    groups: tuple
    ranks: tuple
    press: float
    coef: np.ndarray
    intercept: float


def centre(values):
    shifted = values - values[0]  # exact for a constant column
    return shifted - shifted.mean(axis=0)


def eigen(M):
    """Eigenvectors, largest eigenvalue first, and after which of them a cut is allowed."""
    values, vectors = np.linalg.eigh(M)
    values = values[::-1]
    cuts = np.ones(len(values), bool)
    cuts[:-1] = values[:-1] - values[1:] > TIE * values[:-1]
    return vectors[:, ::-1], cuts


class Problem:
    def __init__(self, X, y, intercept=False, max_columns=None):
        self.n, self.p = X.shape
        self.intercept, self.limit = intercept, max_columns or self.p
        self.x_mean, self.y_mean = X.mean(axis=0) * intercept, y.mean() * intercept
        self.centred = centre(X)
        self.X, self.y = (self.centred, centre(y)) if intercept else (X, y)
        self.S = self.centred.T @ self.centred  # the factor 1 / (n - 1) changes nothing
        self.floor = EXACT_FIT * (self.y @ self.y)

    def beats(self, press, best):
        return press < best * (1 - TIE) - self.floor

    def best(self, models):
        """The first model that no later one beats; None entries are skipped."""
        best = None
        for model in models:
            if model and (best is None or self.beats(model.press, best.press)):
                best = model
        return best

    def best_count(self, presses, best=np.inf):
        """The best component count and its PRESS; the count is 0 if none beats `best`."""
        count = 0
        for r, press in enumerate(presses.tolist(), 1):
            if self.beats(press, best):
                count, best = r, press
        return count, best

    def whiten(self, group, S=None):
        """L⁻ᵀ as rows of a (p, |J|) matrix, and G = L⁻¹ S_J·; None if a column is dependent."""
        rows, J = (self.S if S is None else S)[list(group)], list(group)
        try:
            L = np.linalg.cholesky(rows[:, J])
        except np.linalg.LinAlgError:
            return None
        if len(J) >= self.n or (L.diagonal() ** 2 <= DEPENDENT * self.S[J, J]).any():
            return None
        inverse = np.linalg.inv(L)
        back = np.zeros((self.p, len(J)))
        back[J] = inverse.T
        return back, inverse @ rows

    def mpca(self, group, S=None):
        """Equation (2.2): the loadings of a group, and the allowed cuts."""
        if not (whitened := self.whiten(group, S)):
            return None
        back, G = whitened
        vectors, cuts = eigen(G @ G.T)
        return back @ vectors, cuts

    def gpca(self, group, earlier):
        """Equation (2.3): a later group's loadings and cuts, after 1, 2, ... `earlier` loadings."""
        if not (whitened := self.whiten(group)):
            return
        back, G = whitened
        M, K = G @ G.T, G @ earlier
        span, free, components = [], np.eye(len(group)), None
        for r in range(K.shape[1]):
            outside = K[:, r] @ free
            if outside @ outside > DEPENDENT:
                span.append(r)
                Q = np.linalg.qr(K[:, span], mode="complete")[0]
                free, components = Q[:, len(span) :], None
            if components is None:
                blocks = [B for B in (free, Q[:, : len(span)]) if B.size] if span else [free]
                solved = [(B, *eigen(B.T @ M @ B)) for B in blocks]
                vectors = np.hstack([B @ V for B, V, _ in solved])
                components = back @ vectors, np.concatenate([cuts for *_, cuts in solved])
            yield components

    def mcv(self, loadings):
        """PRESS of the regression on the first 1, 2, ... scores (section 3.4)."""
        Q, R = np.linalg.qr(self.X @ loadings)
        residuals = self.y[:, None] - np.cumsum(Q * (self.y @ Q), axis=1)
        slack = 1 - self.intercept / self.n - np.cumsum(Q * Q, axis=1)
        sound = (R.diagonal() ** 2 > DEPENDENT) & (slack.min(axis=0) > DEPENDENT)
        k = len(sound) if sound.all() else sound.argmin()
        presses = np.full(loadings.shape[1], np.inf)
        presses[:k] = ((residuals[:, :k] / slack[:, :k]) ** 2).sum(axis=0)
        return presses

    def folds(self):
        """For each row: S, X and y of the other rows, and the row itself (section 3.2)."""
        for i in range(self.n):
            X, y = np.delete(self.X, i, axis=0), np.delete(self.y, i)
            x_mean, y_mean = X.mean(axis=0) * self.intercept, y.mean() * self.intercept
            centred = centre(X)
            yield (
                centred.T @ centred,
                X - x_mean,
                y - y_mean,
                self.X[i] - x_mean,
                self.y[i] - y_mean,
            )

    def cv(self, group, folds):
        """Ordinary CV's sum for 1, 2, ... components; None if a fold has a dependent column."""
        presses = np.zeros(len(group))
        for S, X, y, x_out, y_out in folds:
            if len(group) > self.n - 2 or not (components := self.mpca(group, S)):
                return None
            loadings, cuts = components
            Q, R = np.linalg.qr(X @ loadings)
            predictions = np.cumsum(np.linalg.solve(R.T, x_out @ loadings) * (y @ Q))
            presses += np.where(cuts, (y_out - predictions) ** 2, np.inf)
        return presses

    def one_group(self, group, folds=None):
        if not (components := self.mpca(group)):
            return None
        loadings, cuts = components
        presses = self.cv(group, folds) if folds else self.mcv(loadings)
        if presses is None:
            return None
        r, press = self.best_count(np.where(cuts, presses, np.inf))
        return Model(press, (group,), (r,), loadings[:, :r])

    def two_groups(self, first, components, second):
        best, (C, first_cuts) = None, components
        for r1, (loadings, cuts) in enumerate(self.gpca(second, C), 1):
            best = best or Model(groups=(first, second))
            if first_cuts[r1 - 1]:
                both = np.hstack([C[:, :r1], loadings])
                r2, press = self.best_count(np.where(cuts, self.mcv(both)[r1:], np.inf), best.press)
                if r2:
                    best = Model(press, (first, second), (r1, r2), both[:, : r1 + r2])
        return best

    def step_up(self, columns, score):
        """The best model on a path that adds the best of `columns` until none is left."""
        group, path = (), [Model()]
        while len(group) < self.limit:
            step = self.best(score((*group, j)) for j in columns if j not in group)
            if step is None:
                break
            group = step.groups[-1]
            path.append(step)
        return self.best(path)

    def mpcr(self, folds=None):
        return self.step_up(range(self.p), lambda group: self.one_group(group, folds))

    def second_group(self, first):
        if not (components := self.mpca(first)):
            return None
        others = [j for j in range(self.p) if j not in first]
        return self.step_up(others, lambda second: self.two_groups(first, components, second))

    def gpcr_h(self, optional=False):
        one = self.mpcr()
        two = self.second_group(one.groups[0]) if one.groups else one
        return two if self.beats(two.press, one.press if optional else np.inf) else one

    def given(self, groups, ranks):
        """The loadings of given groups with given ranks; None if a rank cuts through a tie."""
        loadings = np.zeros((self.p, 0))
        for group, r in zip(groups, ranks, strict=True):
            new, cuts = list(self.gpca(group, loadings))[-1] if loadings.size else self.mpca(group)
            if not cuts[r - 1]:
                return None
            loadings = np.hstack([loadings, new[:, :r]])
        return Model(self.mcv(loadings)[-1], groups, ranks, loadings)

    def fit(self, model):
        if not model.groups:  # no model has a finite PRESS
            press = (self.y @ self.y) / (1 - self.intercept / self.n) ** 2
            return Fit((), (), press, np.zeros(self.p), self.y_mean)
        coef = model.loadings @ np.linalg.lstsq(self.X @ model.loadings, self.y)[0]
        return Fit(model.groups, model.ranks, model.press, coef, self.y_mean - self.x_mean @ coef)


def pcr(X, y, intercept=False):
    problem = Problem(X, y, intercept)
    vectors, cuts = eigen(problem.S)
    variances = ((problem.centred @ vectors) ** 2).sum(axis=0)
    rank = np.linalg.matrix_rank(problem.centred)
    loadings = vectors[:, :rank] / np.sqrt(variances[:rank])
    r, press = problem.best_count(np.where(cuts[:rank], problem.mcv(loadings), np.inf))
    everything = tuple(range(problem.p))
    return problem.fit(Model(press, (everything,), (r,), loadings[:, :r]) if r else Model())


def mpcr(X, y, intercept=False, selection="mcv", max_columns=None):
    problem = Problem(X, y, intercept, max_columns)
    return problem.fit(problem.mpcr(list(problem.folds()) if selection == "cv" else None))


def gpcr(X, y, intercept=False, max_columns=None):
    problem = Problem(X, y, intercept, max_columns)
    first, best = (), Model()
    while len(first) < min(problem.p - 1, problem.limit):
        others = (j for j in range(problem.p) if j not in first)
        step = problem.best(problem.second_group((*first, j)) for j in others)
        if step is None or not problem.beats(step.press, best.press):
            break
        first, best = step.groups[0], step
    return problem.fit(best if best.groups else problem.mpcr())


def gpcr_h(X, y, intercept=False, optional=False, max_columns=None):
    problem = Problem(X, y, intercept, max_columns)
    return problem.fit(problem.gpcr_h(optional))


def mgpcr(X, y, intercept=False, groups=None, ranks=None, max_columns=None):
    problem = Problem(X, y, intercept, max_columns)
    if groups:
        groups = tuple(map(tuple, groups))
        if ranks:
            return problem.fit(problem.given(groups, tuple(ranks)))
        choices = product(*(range(1, len(group) + 1) for group in groups))
        return problem.fit(problem.best([Model(), *(problem.given(groups, r) for r in choices)]))

    def share(groups, j):
        first, second = wider = tuple(g if j in g else (*g, j) for g in groups)
        if wider == groups or max(map(len, wider)) > problem.limit:
            return None
        components = problem.mpca(first)
        return components and problem.two_groups(first, components, second)

    best = problem.gpcr_h()
    while len(best.groups) == 2:
        step = problem.best(share(best.groups, j) for j in range(problem.p))
        if step is None or not problem.beats(step.press, best.press):
            break
        best = step
    return problem.fit(best)
