"""CurveKriging.xlsm, the example workbook, built from the modules in `sheets`."""

from xlcurve.documents.workbook.book import values_bytes, workbook_bytes

__all__ = ["values_bytes", "workbook_bytes"]
