"""The report: one HTML file, with its script in js/report/."""
