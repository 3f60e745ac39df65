"""`output=ypbpr`: Pr, Y and Pb by ITU-R BT.601, with sync on Y. Pr and Pb rest at half of white."""

from micropython import const

from rb import TYPE_CHECKING
from rb.colour import FULL
from rb.outputs.channels import WHITE_CODE, Channels

if TYPE_CHECKING:
    from rb.colour import Colour
    from rb.values import Settings

# Pb over U is 1 / (1.772 x 0.492111), and Pr over V is 1 / (1.402 x 0.877283). With 14 fraction bits.
_PB_FIXED = const(18789)
_PR_FIXED = const(13321)


class Encoder(Channels):
    def __init__(self, settings: "Settings") -> None:
        super().__init__(settings, (WHITE_CODE // 2, 0, WHITE_CODE // 2))

    def level(self, colour: "Colour", channel: int) -> int:
        if channel == 1:
            return colour[0]
        return FULL // 2 + ((_PB_FIXED * colour[1] if channel else _PR_FIXED * colour[2]) + 8192 >> 14)
