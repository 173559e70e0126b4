"""Taking a page away: as a link, a scenario file, CSV, images, a report, or Python."""

from dashboard.pages._take_away._part import TakeAway

__all__ = ["TakeAway"]
