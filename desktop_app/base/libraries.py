"""Libraries that cannot be left to load wherever they are first needed."""


def load_polars() -> None:
    """Call this from the main thread, before another might import Polars.

    On Windows its allocator crashes a later thread if the one that loaded it has ended:
    https://github.com/microsoft/mimalloc/issues/1287
    """
    import polars  # noqa: F401
