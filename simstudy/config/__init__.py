"""Hydra in, a typed and checked experiment out. Private, and the only part that knows Hydra."""

from simstudy.config.experiment import load_experiment, load_experiments
from simstudy.config.overrides import parse_overrides

__all__ = ["load_experiment", "load_experiments", "parse_overrides"]
