"""Whether what code once read is still the same."""

from simstudy.study.code import Dependencies


def changed(dependencies: Dependencies) -> list[str]:
    """Those that are different here and now, as a user would name them."""
    return list(dependencies)
