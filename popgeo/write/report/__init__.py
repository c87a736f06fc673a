"""report.html: one file that works offline, from disk or from a static host."""

from popgeo.write.report.page import write_report

__all__ = ["write_report"]
