"""Shortest-path routing with equal-cost multipath (ECMP), as IS-IS and OSPF do it, under failures."""
