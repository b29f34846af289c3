def is_vipr(p):
    return False
