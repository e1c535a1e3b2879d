"""A regular package, because textfsm installs a top-level `tests` that would shadow a namespace one."""
