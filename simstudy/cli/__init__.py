"""The `simstudy` command. It only parses and prints."""

from simstudy.cli.dispatch import main

__all__ = ["main"]
