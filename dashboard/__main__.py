"""`python -m dashboard` is the `busytone` command."""

from dashboard.cli import main

raise SystemExit(main())
