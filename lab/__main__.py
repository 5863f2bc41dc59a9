"""`python -m spanlab`."""

import sys

from spanlab.cli import main

sys.exit(main())
