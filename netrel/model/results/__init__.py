"""The fields of a result as TypedDicts, one module for each subject. They mirror schemas/result.schema.json.

A feature adds a module here, and adds its class to the bases of `Details` or `Insights` in `analysis.py`.
"""
