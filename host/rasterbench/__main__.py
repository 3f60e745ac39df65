"""`python -m rasterbench`."""

from rasterbench.cli import main

main()
