def describe(analysis, found):
    pass
