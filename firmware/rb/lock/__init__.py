"""Lock to an outside source.

The viper functions here run in the line interrupt. Each keeps its state in words at an address that
it is given. Times are clocks from the start of the output line in which the interrupt runs.
"""
