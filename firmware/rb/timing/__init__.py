"""When everything happens: the rasters and standards, the plan for each field, and its sync pulses.

Imports `systems`, and never `hw`.
"""
