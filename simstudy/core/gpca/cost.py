"""A rough forecast of how long a search takes."""


def search_cost(method: str, n: int, p: int, max_columns: int | None = None) -> float:
    """Rough seconds on one core."""
    size = min(p, n - 1, max_columns or p)
    factor = {"mpcr": 1, "mpcr_cv": n, "gpcr": 6 * p, "gpcr_h": size / 2, "mgpcr": size}[method]
    return 1e-10 * n * p * size**3 * factor


def path_cost(n: int, p: int, t1: int, length: int) -> float:
    return 1e-11 * n * p * length**3 * max(t1, 1)
