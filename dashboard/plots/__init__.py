"""Results in, HoloViews objects out."""

__all__: list[str] = []
