# The host generates this module from firmware/rasters.toml: see rasterbench.building.presets.

# Between spaces, since an interpreter would keep each short string for ever.
NAMES: str
MODELINES: tuple[str, ...]
