"""Lock to an outside source: the stages of the line interrupt. Imports `hw` and below, and never `picture`.

Each stage keeps its state in words at an address that it is given. Times are clocks from the start of
the slot in which the interrupt runs. A slot is a line, or above 16.5 kHz a pair of lines.
"""
