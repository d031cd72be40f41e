"""One self-contained HTML page that shows a clustering, and why to believe it."""

from cass.report.findings import Partition, Run
from cass.report.page import write_report

__all__ = ["Partition", "Run", "write_report"]
