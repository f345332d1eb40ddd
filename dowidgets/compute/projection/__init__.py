"""Projection pursuit: outlyingness in several dimensions."""
