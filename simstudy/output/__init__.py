"""The output folder: claim it, write it, load it."""
