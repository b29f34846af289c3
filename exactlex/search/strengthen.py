def strengthen(relaxation, optimising, budget):
    return relaxation
