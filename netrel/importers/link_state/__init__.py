"""Topologies from the routers' own link-state databases: saved IS-IS and OSPF `show` output."""
