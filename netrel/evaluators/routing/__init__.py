"""`routing`: how likely shortest-path routing with ECMP is to serve every flow."""
