"""`python -m covercrack` is the `covercrack` command."""

from covercrack.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
