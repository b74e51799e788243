#!/usr/bin/env python3
"""Builds, tests and packages Worldkiln, installing what each job needs. Try `--help`."""

import sys

from devtools.cli import main

if __name__ == "__main__":
    sys.exit(main())
