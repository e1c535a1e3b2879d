"""The down time of the next SLA period: its distribution, and the chance that it breaches the target."""
