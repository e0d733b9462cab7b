import pandas as pd
import pytest

import simstudy
from tests.small import run

pytestmark = pytest.mark.usefixtures("workdir")


def test_results_load_without_their_replicates():
    result = run(m=[1, 2], df=[4, float("inf")], pattern=["ones", "spread"], replicates=5)
    loaded = simstudy.load(result.folder)
    for name in ("summary", "tests", "winners"):
        pd.testing.assert_frame_equal(
            getattr(loaded, name), getattr(result, name), check_dtype=False
        )
    for name in ("replicates.parquet", "manifest.json"):
        (result.folder / name).unlink()
    assert simstudy.load(result.folder).to_latex() == result.to_latex()
    with pytest.raises(simstudy.SimstudyError, match="regenerate it with: simstudy run sweep"):
        _ = simstudy.load(result.folder).replicates
