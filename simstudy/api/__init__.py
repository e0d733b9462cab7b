"""The Python front door. Its public names are those of `simstudy`; the modules here are private."""
