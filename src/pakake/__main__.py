"""`python -m pakake`, for where the `pakake` command is not on the path."""

from pakake.cli import main

main()
