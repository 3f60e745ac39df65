"""What a computer works: the serial protocol and its commands, and the settings and their file.

Imports `modes` and below.
"""
