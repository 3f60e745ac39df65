"""What the three switches work: the patterns, the tours and the pages of the menu.

`panel` reads the presses, `pages` is the menu, and both change a `screen`. Imports `control` and below.
"""
