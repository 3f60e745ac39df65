"""Turns a picture into pins. Each value of the setting `output` is a module here, with a class `Encoder`.

`output.py` gives their interface. Imports `picture` and below.
"""
