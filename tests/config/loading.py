from simstudy.cli.flags import without_flags
from simstudy.cli.words import experiments_and_overrides
from simstudy.config.experiment import load_experiment
from tests.small import write

CODE = """
    from simstudy import Draw

    def mean(x, {arguments}):
        return x.mean()

    def design(rng, {arguments}):
        {body}
        return Draw(rng.normal(size=3), truth=0.0, x_valid=1)
"""


def load(*words):
    """The study of a command line."""
    names, overrides = experiments_and_overrides("run", without_flags("run", list(words))[1])
    return load_experiment(names[0], overrides)


def own_study(arguments, keys="", body="pass"):
    """A YAML file for a design and a method that both take these arguments."""
    write("own.py", CODE.format(arguments=arguments, body=body))
    methods = "" if "methods" in keys else "methods: [own.py:mean]\n"
    return write("own.yaml", f"design: own.py:design\nmetrics: [bias]\n{methods}{keys}")


def cells(study):
    return [tuple(cell.shown.values()) for cell in study.cells]


def received(study, name):
    """What the design gets, in a form that tells 1 from 1.0 and from True."""
    return [repr(cell.values[name]) for cell in study.cells]
