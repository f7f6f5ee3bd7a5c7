"""The checkpoints beside this file know this function by its code, so never edit it."""

CALLS = []


def outside_program(a, b, mesh):
    CALLS.append((a, b))
    return float(mesh.read_text()) - a - b
