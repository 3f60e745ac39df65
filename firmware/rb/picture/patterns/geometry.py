"""Patterns for size, linearity and convergence. The grid is centred, and runs on to the picture's edges."""

from micropython import const

from rb import TYPE_CHECKING
from rb.colour import BAR_LEVEL, BLACK, FULL, WHITE, from_bits
from rb.picture.patterns.sketch import DIGIT_SEGMENTS, Sketch

if TYPE_CHECKING:
    from rb.picture.canvas import Canvas

# The grid's middle is column 8 and row 6.
_COLUMNS = const(16)
_ROWS = const(12)
_RULER_PERCENT = const(10)
_ROWS_FOR_TWO_FIGURES = const(88)
_ROWS_FOR_ALL_FIGURES = const(160)


def _x(canvas: "Canvas", column: float) -> int:
    """The left of an upright stroke."""
    return (canvas.across - canvas.stroke) // 2 + round((column - _COLUMNS // 2) * _cell(canvas)[0])


def _y(canvas: "Canvas", row: float) -> int:
    return (canvas.height - canvas.fields) // 2 + round((row - _ROWS // 2) * _cell(canvas)[1])


def _cell(canvas: "Canvas") -> tuple[int, int]:
    """The subpixels and lines of the squarest cell, on a 4:3 screen, that is near a twelfth of the height."""
    if canvas.cell is None:
        height = canvas.height // canvas.fields
        pixels_a_line, twelfth = canvas.across * 3 / (height * 4), round(height / _ROWS)
        sizes = [(round(lines * pixels_a_line), lines) for lines in range(twelfth - 2, twelfth + 1)]
        pixels, lines = min(sizes, key=lambda size: abs(size[0] / size[1] - pixels_a_line))
        canvas.cell = pixels, lines * canvas.fields
    return canvas.cell


def _crossings(canvas: "Canvas") -> tuple[range, range]:
    pixels, lines = _cell(canvas)
    across = range(_x(canvas, 0) % pixels, canvas.across - canvas.stroke + 1, pixels)
    return across, range(_y(canvas, 0) % lines, canvas.height, lines)


def _grid(canvas: "Canvas", sketch: Sketch, pen: int) -> None:
    across, down = _crossings(canvas)
    for x in across:
        sketch.box(x, 0, x + canvas.stroke, canvas.height, pen)
    for y in down:
        sketch.box(0, y, canvas.across, y + canvas.fields, pen)


def _centre_cross(canvas: "Canvas", sketch: Sketch, pen: int) -> None:
    x, y = _x(canvas, 8), _y(canvas, 6)
    pixels, lines = (size // 2 for size in _cell(canvas))
    sketch.box(x - pixels, y, x + pixels + canvas.stroke, canvas.height - y, pen)
    sketch.box(x, y - lines, x + canvas.stroke, canvas.height - y + lines, pen)


def _margins(canvas: "Canvas", percent: int) -> "tuple[int, int]":
    """Where a stroke begins whose middle is that far in from the edge."""
    x = (canvas.across * percent + 50) // 100 - canvas.stroke // 2
    return max(x, 0), (canvas.height * percent + 50) // 100


def _inset(canvas: "Canvas", sketch: Sketch, percent: int, pen: int) -> None:
    x, y = _margins(canvas, percent)
    sketch.outline(x, y, canvas.across - x, canvas.height - y, pen)


def crosshatch(canvas: "Canvas") -> None:
    _grid(canvas, Sketch(canvas, BLACK), canvas.pen(WHITE))


def dots(canvas: "Canvas") -> None:
    """One at each crossing of the crosshatch."""
    canvas.flat(0, canvas.height, BLACK)
    canvas.flat(0, 1, BLACK)
    dotted = canvas.line_rows[0]
    across, down = _crossings(canvas)
    for x in across:
        canvas.fill(canvas.row(dotted), x, x + canvas.stroke, WHITE)
    canvas.line_rows[0] = canvas.line_rows[1]
    for y in down:
        canvas.line_rows[y] = dotted


def checkerboard(canvas: "Canvas") -> None:
    pixels, lines = _cell(canvas)
    rows = canvas.new_row(), canvas.new_row()
    for column in range(-1, _COLUMNS + 1):
        left = _x(canvas, column) + canvas.stroke // 2
        for odd, row in enumerate(rows):
            canvas.fill(canvas.row(row), max(left, 0), left + pixels, BLACK if (column + odd) % 2 else WHITE)
    for line in range(canvas.height):
        canvas.line_rows[line] = rows[(line - canvas.height // 2) // lines % 2]


def circles(canvas: "Canvas") -> None:
    """The boxes are the picture's edge, safe action (90 %) and safe title (80 %)."""
    sketch, white = Sketch(canvas, BLACK, True, canvas.height * 5 // 8), canvas.pen(WHITE)
    width, height = canvas.across, canvas.height
    for percent in (0, 5, 10):
        _inset(canvas, sketch, percent, canvas.pen((FULL // 2, 0, 0)))
    for radius in (height / 2, height / 4):
        sketch.circle(width / 2, height / 2, radius, white)
    # These touch the safe action box.
    for x in (width / 8, width * 7 / 8):
        sketch.circle(x, height * 0.15, height / 10, white)
    _centre_cross(canvas, sketch, white)
    sketch.mirror(height)


def overscan(canvas: "Canvas") -> None:
    """At each edge, a tick for each 1 % of the picture. Boxes mark 0, 5 and 10."""
    sketch, white, black = Sketch(canvas, BLACK), canvas.pen(WHITE), canvas.pen(BLACK)
    width, height = canvas.across, canvas.height
    for percent in (0, 5, 10):
        _inset(canvas, sketch, percent, canvas.pen((FULL // 2, 0, 0)))
    wide, tall = max(width // 180, 1), max(height // 200, 1)  # The strokes of the figures.
    for percent in range(_RULER_PERCENT + 1):
        x, y = _margins(canvas, percent)
        # The ticks form a staircase, whose labelled steps are wide enough to tell apart.
        left, right = (width * (2 * percent + halves) // (2 * _COLUMNS) for halves in (5, 7))
        top, bottom = (height * (70 * percent + part) // (100 * _ROWS) for part in (215, 285))
        for line in (y, height - 1 - y):
            sketch.box(left, line, right, line + 1, white)
        for pixel in (x, width - x - canvas.stroke):
            sketch.box(pixel, top, pixel + canvas.stroke, bottom, white)
        if percent < _RULER_PERCENT:
            pens = [white if DIGIT_SEGMENTS[percent] >> segment & 1 else black for segment in range(7)]
            middle = (left + right) // 2 - 5 * wide // 2
            sketch.segments(middle, height // 10 + 4 * tall, wide, tall, pens)
            sketch.segments(middle, height - height // 10 - 13 * tall, wide, tall, pens)
            if canvas.most_rows < (_ROWS_FOR_ALL_FIGURES if percent % 5 else _ROWS_FOR_TWO_FIGURES):
                continue  # Each of these takes six rows.
            for x in (width // 10 + 3 * wide, width - width // 10 - 8 * wide):
                sketch.segments(x, (top + bottom) // 2 - 4 * tall, wide, tall, pens)
    _centre_cross(canvas, sketch, white)


def _castellate(canvas: "Canvas", sketch: Sketch) -> None:
    """Blocks that end 2.5 % in from each edge."""
    pens, x, y = (canvas.pen(WHITE), canvas.pen(BLACK)), canvas.across // 40, canvas.height // 40
    for row in range(-1, _ROWS // 2):
        for left in (0, canvas.across - x):
            sketch.box(left, _y(canvas, row), left + x, _y(canvas, row + 1) + canvas.fields, pens[row % 2])
    for column in range(-1, _COLUMNS + 1):
        pen = pens[min(column, _COLUMNS - 1 - column) % 2]
        sketch.box(_x(canvas, column), 0, _x(canvas, column + 1) + canvas.stroke, y, pen)


def _strip(canvas: "Canvas", sketch: Sketch, top: int, bottom: int, pens: list[int]) -> None:
    for place, pen in enumerate(pens):
        left, right = (
            _x(canvas, 4 + 8 * edge / len(pens)) + canvas.stroke // 2 for edge in (place, place + 1)
        )
        sketch.box(left, top, right, bottom, pen)


def monoscope(canvas: "Canvas") -> None:
    """A grid and circles, around gratings, colour bars and a grey scale."""
    canvas.use_both_fields()
    # A level stroke has a line in each field, or it would flicker.
    thick = canvas.fields
    sketch = Sketch(canvas, (FULL * 3 // 10, 0, 0), True, canvas.height * 2 // 3)
    white, black = canvas.pen(WHITE), canvas.pen(BLACK)
    # It is mirrored about the grid's middle line, so that there is just one.
    height = 2 * _y(canvas, 6) + thick
    _grid(canvas, sketch, white)
    _castellate(canvas, sketch)
    sketch.circle(
        _x(canvas, 8) + canvas.stroke / 2, height / 2, 5 * _cell(canvas)[1] + thick / 2, white, black
    )
    for column in (2, _COLUMNS - 2):
        x, y = _x(canvas, column), _y(canvas, 2)
        sketch.circle(x + canvas.stroke / 2, y + thick / 2, _cell(canvas)[1] + thick / 2, white, black)
        sketch.box(x, _y(canvas, 1.5), x + canvas.stroke, _y(canvas, 2.5) + thick, white)
        sketch.box(_x(canvas, column - 0.5), y, _x(canvas, column + 0.5) + canvas.stroke, y + thick, white)
    top, bottom = _y(canvas, 2.7), _y(canvas, 3.7)
    for part, half_strokes in enumerate((6, 4, 3, 2) if canvas.stroke > 1 else (8, 6, 4, 2)):
        pixels = half_strokes * canvas.stroke // 2
        for x in range(_x(canvas, 5 + 1.5 * part), _x(canvas, 6.5 + 1.5 * part) - 2 * pixels + 1, 2 * pixels):
            sketch.box(x, top, x + pixels, bottom, white)
    _centre_cross(canvas, sketch, white)
    sketch.box(0, _y(canvas, 6), canvas.across, _y(canvas, 6) + thick, white)
    sketch.mirror(height)

    top, bottom = _y(canvas, 4), _y(canvas, 5.25)
    sketch.unmirror(height - bottom, height - top)
    _strip(canvas, sketch, top, bottom, [canvas.pen(from_bits(bits, BAR_LEVEL)) for bits in range(7, 0, -1)])
    _strip(
        canvas, sketch, height - bottom, height - top, [canvas.pen((FULL * n // 7, 0, 0)) for n in range(8)]
    )
