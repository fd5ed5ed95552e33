"""The ``thermofit`` command."""

import io
import os
import sys

from thermofit.errors import InputError, describe_error


def main() -> None:
    """Exit status 2 is a fault in the input, the settings or the disk; 1 is a fault of ours."""
    # The matrices are small, and studies run side by side: BLAS threads would only contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from thermofit.cli.app import app

    try:
        app(prog_name="thermofit")
    except Exception as error:
        if os.environ.get("THERMOFIT_DEBUG"):
            raise
        print(describe_error(error), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | OSError) else 1)
