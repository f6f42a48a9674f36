"""`python -m nx_ytree` is the `nx-ytree` command."""

import sys

from nx_ytree.cli import main

if __name__ == "__main__":
    sys.exit(main())
