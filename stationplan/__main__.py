"""The programs `stationplan`, also as `python -m stationplan`, and `stationplan-window`."""

from desktop_app.cli.main import main, window_main

__all__ = ["main", "window_main"]

if __name__ == "__main__":
    main()
