"""Sizes past which input is refused. docs/limits.md lists them for users."""

DATA_FILE_BYTES = 500_000_000
TEXT_FILE_BYTES = 1_000_000  # feature, model, study and template files
FEATURES = 500  # in one file
CANDIDATES = 200_000
DATABASE_VALUES = 1_000_000_000
TOKENS = 20_000  # in one file
EXPRESSION_OPERATIONS = 500
EXPRESSION_DEPTH = 30
PARAMETERS = 12  # of one feature
KINKS = 6  # uses of min, max and abs in one feature
EXPONENT = 1000  # written as a number
SYMBOLIC_SECONDS = 1.0  # of processor time, to build or to differentiate one feature
PROOF_SECONDS = 3.0  # of processor time, for one feature
TERMS = 100  # of a model
REFINED_TERMS = 12
FIBER_DIRECTIONS = 12
BOOTSTRAP_SAMPLES = 10_000
