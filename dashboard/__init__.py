"""The scenarios, the command and the pages."""

__all__: list[str] = []
