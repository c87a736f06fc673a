"""results.xlsx: a summary, the projections with years across, the other tables, assumptions."""

from popgeo.write.workbook.assemble import write_workbook

__all__ = ["write_workbook"]
