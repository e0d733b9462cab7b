from simstudy import Draw


def normals(rng, n=20):
    return Draw(rng.normal(size=n), truth=0.0)
