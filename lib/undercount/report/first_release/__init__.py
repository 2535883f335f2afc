"""The sentences and charts that only the first release's reports use.

Those reports were saved as notebooks, which import `report.wording` and `report.charts` and call these by name.
"""
