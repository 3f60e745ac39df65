"""Writes the generator's sync: the plain lines, and a loop with an entry for each field of the plan."""

from rb import TYPE_CHECKING
from rb.hw import engine
from rb.timing import plan, sync

if TYPE_CHECKING:
    from rb.hw.pool import Buffer
    from rb.hw.script import Track
    from rb.outputs.output import Output
    from rb.timing.raster import Raster
    from rb.values import Settings


def write_plain_lines(lines: "Buffer", raster: "Raster") -> None:
    """The lines between two vertical intervals. The field's odd ticks are spread evenly over them."""
    fewest, high_ticks = len(lines.view) // 8 - 1, raster.line_ticks - raster.sync_ticks
    lines.repeat([sync.word(sync.HDRIVE, raster.sync_ticks), sync.word(raster.high_bits, high_ticks)])
    for tick in range(raster.more_ticks_a_field):
        line = (2 * tick + 1) * fewest // (2 * raster.more_ticks_a_field)
        lines.put(8 * line + 4, [sync.word(raster.high_bits, high_ticks + 1)])


def switch(syncs: "Track", then: "Track", lines: "Buffer", output: "Output", settings: "Settings") -> None:
    raster, count = output.raster, plan.loop_fields(settings)
    # Where the old loop and the new do not both fit, unmoved fields stand in between them.
    for moved in (True,) if count <= syncs.room() else (False, True):
        before = plan.Field(raster, settings, 1, False)
        for number in range(count if moved else 2):
            field = plan.Field(raster, settings, number, moved)
            plain_lines = lines.address, before.lines - before.interval_lines
            words = sync.interval_words(raster, field, output.lead_ticks + sync.PICTURE_LATENCY_TICKS)
            steps = engine.sync_steps(plain_lines, sync.trigger_word(raster, field), words, field.duty)
            syncs.add(steps, then.mailbox)
            before = field
        syncs.switch()
