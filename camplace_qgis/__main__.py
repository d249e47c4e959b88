"""`python -m camplace_qgis` is the `camplace` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
