"""Sheets of workbooks to tables, and how much memory that would take."""
