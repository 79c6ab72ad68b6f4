import sys

from lotsched_xl.cli import main

sys.exit(main())
