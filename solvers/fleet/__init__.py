"""Stations and vehicles for calls that need several vehicles."""
