"""The browser panel. See docs/inside/panel.md. Needs the panel extra.

A thin layer over `device` and `tasks`. It imports `bench` only where it simulates.
"""

from rasterbench.panel.serving import Panel

__all__ = ["Panel"]
