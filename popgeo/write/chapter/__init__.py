"""report.docx: the population chapter of a plan, to sign as it is or to edit in Word."""

from popgeo.write.chapter.document import write_chapter

__all__ = ["write_chapter"]
