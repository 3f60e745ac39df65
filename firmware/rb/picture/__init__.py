"""What the generator shows: patterns, captions and stored images, drawn on a raster in colours.

Nothing here knows a subcarrier or a DAC. Imports `hw` and below, and never `lock`.
"""
