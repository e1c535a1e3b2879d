"""Outage intervals to availability, MTBF and MTTR."""
