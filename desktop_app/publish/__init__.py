"""Sheets, the report and exports."""
