"""The `stationplan` command, also as `python -m stationplan`."""

from desktop_app.cli.main import main

__all__ = ["main"]

if __name__ == "__main__":
    main()
