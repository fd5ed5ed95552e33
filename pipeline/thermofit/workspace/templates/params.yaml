# One block for each study. Its files are in data/raw/<study>/.
# 'thermofit add NAME FILE...' copies the files and writes the block.
# Put quotes round dates, as in "2024-03-01": DVC cannot read them bare.
studies: {}
