"""Set up, run, test or package the program: python installer/bootstrap.py --help

Every Python since 2.7 can read this file, so that an old one gets a sentence, not a syntax error.
"""

import os
import sys

OLDEST = (3, 11)

if __name__ == "__main__":
    if sys.version_info < OLDEST:
        sys.exit(
            "This program needs Python 3.11 or later, and this is Python "
            + sys.version.split()[0]
            + ". Run the same command with a newer Python, or use an installer (docs/install.md)."
        )
    sys.path[0] = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    from installer.commands import main

    sys.exit(main(sys.argv[1:]))
