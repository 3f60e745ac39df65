"""`output=rgb`: red, green and blue, with sync on wires of its own, and on green if asked."""

from rb import TYPE_CHECKING
from rb.colour import primary
from rb.outputs.channels import Channels

if TYPE_CHECKING:
    from rb.colour import Colour
    from rb.values import Settings


class Encoder(Channels):
    def __init__(self, settings: "Settings") -> None:
        super().__init__(settings, (0, 0, 0))

    def level(self, colour: "Colour", channel: int) -> int:
        return primary(colour, channel)
