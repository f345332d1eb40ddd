"""Analysing again under other settings, and writing that down as code."""
