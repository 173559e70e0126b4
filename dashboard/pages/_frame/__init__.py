"""The frame that every page stands on. docs/architecture.md has the tour."""
