"""Frontier-based decision diagrams: exact figures, or proven bounds, for connectivity and capacity."""
