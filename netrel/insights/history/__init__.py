"""What the outage log shows: replayed down time, coincident outages and statistical uncertainty."""
