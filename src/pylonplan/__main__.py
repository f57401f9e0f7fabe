"""`python -m pylonplan`."""

from pylonplan.flows.cli import main

main()
