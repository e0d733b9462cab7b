"""A metric takes a method's fit and the draw, and returns a number to average."""


def width(fit, draw):
    return fit.ci_high - fit.ci_low
