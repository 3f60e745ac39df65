"""What a user does with a device: check it, calibrate, log, keep profiles, cancel moiré, measure jitter.

Imports `device`, `building` and `board`. `cli` and `panel` are its two front ends.
"""
