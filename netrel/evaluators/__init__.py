"""A package for each `evaluator:`, listed in `registry.py`. Each asks an engine and returns an Answer."""

from netrel.evaluators.registry import answer

__all__ = ["answer"]
