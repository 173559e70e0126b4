"""One Panel app for each model, all on one shared frame."""

__all__: list[str] = []
