"""Multivariate generalized ridge in plain NumPy, one data set at a time."""

import numpy as np

CANDIDATES = [1, 2, 3, 4, 5, 10, 15, 20, 50]


class Ridge:
    """One decomposition and one run of the recursion, shared by every choice of repetitions."""

    def __init__(self, X, Y):
        (n, k), self.p = X.shape, Y.shape[1]
        self.freedom = n - k - 1
        self.x_mean, self.y_mean, spread = X.mean(axis=0), Y.mean(axis=0), X.std(axis=0)
        U, d, Qt = np.linalg.svd((X - self.x_mean) / spread, full_matrices=False)
        self.to_coef = Qt.T / d / spread[:, None]
        self.Z = U.T @ (Y - self.y_mean)
        residuals = Y - self.y_mean - U @ self.Z
        S = residuals.T @ residuals / self.freedom
        self.t = np.sum(self.Z * np.linalg.solve(S, self.Z.T).T, axis=1)
        self.path = [(np.ones(k), np.zeros(k))]

    def weights(self, s):
        """w and its slope in t after s repetitions; the recursion runs only as far as asked."""
        while len(self.path) <= s:
            w, slope = self.path[-1]
            g, g_slope = self.t * w**2, w**2 + 2 * self.t * w * slope
            self.path.append((g / (g + self.p), self.p * g_slope / (g + self.p) ** 2))
        return self.path[s]

    def criterion(self, name, s, constants):
        p, (w, slope) = self.p, self.weights(s)
        discrepancy = np.sum((1 - w) ** 2 * self.t) + p * self.freedom
        penalty = 2 * np.sum(2 * self.t * slope + p * w)
        if name == "cp":
            return discrepancy + penalty + constants * 2 * p
        c = 1 - (p + 1) / self.freedom
        return c * discrepancy + penalty + constants * (2 * p + p * (p + 1))

    def choose(self, name, rule):
        best, *rest = [0, *CANDIDATES] if rule == "published" else CANDIDATES
        value = self.criterion(name, best, rule != "published")
        for s in rest:
            following = self.criterion(name, s, rule != "published")
            if rule == "minimum":
                if following < value * (1 - 1e-9):
                    best, value = s, following
            elif following > 0.98 * value:
                return s if rule == "published" or following < value else best
            else:
                best, value = s, following
        return best

    def fit(self, repetitions, rule="published"):
        s = self.choose(repetitions, rule) if isinstance(repetitions, str) else repetitions
        coef = self.to_coef @ (self.weights(s)[0][:, None] * self.Z)
        return s, coef, self.y_mean - self.x_mean @ coef
