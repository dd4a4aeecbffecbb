"""Seeded outlines. Lengths are in pixels of the small image."""

import math
from random import Random

import skia

Point = tuple[float, float]


def log_uniform(rng: Random, low: float, high: float) -> float:
    return low * math.pow(high / low, rng.random())


def stroked(path: skia.Path, width: float, is_round: bool = True) -> skia.Path:
    """The area that a pen covers along a path."""
    pen = skia.Paint(Style=skia.Paint.kStroke_Style, StrokeWidth=width)
    if is_round:
        pen.setStrokeCap(skia.Paint.kRound_Cap)
        pen.setStrokeJoin(skia.Paint.kRound_Join)
    area = skia.Path()
    pen.getFillPath(path, area, None, 32)
    return area


def moved(path: skia.Path, x: float, y: float, degrees: float = 0) -> skia.Path:
    """A copy, turned about the origin and then shifted."""
    matrix = skia.Matrix()
    matrix.setRotate(degrees)
    matrix.postTranslate(x, y)
    copy = skia.Path(path)
    copy.transform(matrix)
    return copy


def _loop(rng: Random, points: list[Point], corner_chance: float) -> skia.Path:
    """A closed curve through the points, of which some are corners."""
    handles = []
    for before, after in zip(points[-1:] + points[:-1], points[1:] + points[:1], strict=True):
        pull = 0 if rng.random() < corner_chance else 0.19
        handles.append(((after[0] - before[0]) * pull, (after[1] - before[1]) * pull))
    path = skia.Path()
    path.moveTo(*points[0])
    for i, (x, y) in enumerate(points):
        j = (i + 1) % len(points)
        end_x, end_y = points[j]
        leaving = (x + handles[i][0], y + handles[i][1])
        arriving = (end_x - handles[j][0], end_y - handles[j][1])
        path.cubicTo(*leaving, *arriving, end_x, end_y)
    path.close()
    return path


def blob(rng: Random, radius: float) -> skia.Path:
    count = rng.randint(3, 10)
    dent = rng.uniform(0, 0.7)
    squash = log_uniform(rng, 0.2, 1)
    points = []
    for i in range(count):
        angle = math.tau * (i + rng.uniform(-0.3, 0.3)) / count
        reach = radius * (1 - dent * rng.random())
        points.append((reach * math.cos(angle), reach * squash * math.sin(angle)))
    return _loop(rng, points, rng.choice([0, 0, 0.3, 0.5, 1]))


def star(rng: Random, radius: float) -> skia.Path:
    count = 2 * rng.randint(3, 12)
    inner = rng.uniform(0.35, 0.85)
    points = []
    for i in range(count):
        reach = radius * (inner if i % 2 else 1)
        angle = math.tau * i / count
        points.append((reach * math.cos(angle), reach * math.sin(angle)))
    return _loop(rng, points, rng.choice([0, 1, 1]))


def oval(rng: Random, radius: float) -> skia.Path:
    height = radius * rng.choice([1, log_uniform(rng, 0.25, 1)])
    return skia.Path().addOval(skia.Rect(-radius, -height, radius, height))


def panel(rng: Random, radius: float) -> skia.Path:
    """A rectangle, whose sides often keep to the pixel grid as an icon's do."""
    grid = rng.choice([1, 0.25, 0.01])
    width, height = (max(1, round(2 * radius * log_uniform(rng, 0.15, 1) / grid)) for _ in "xy")
    left = -round(width * grid / 2)
    top = -round(height * grid / 2)
    corner = rng.choice([0, radius * log_uniform(rng, 0.03, 0.5)])
    box = skia.Rect.MakeXYWH(left, top, width * grid, height * grid)
    return skia.Path().addRoundRect(box, corner, corner)


def line(rng: Random, radius: float) -> skia.Path:
    """A stroke of even width, straight or bent."""
    bend = rng.choice([0, 0.4, 1]) * radius
    path = skia.Path()
    path.moveTo(-radius, 0)
    first = (-radius / 3, rng.uniform(-bend, bend))
    second = (radius / 3, rng.uniform(-bend, bend))
    path.cubicTo(*first, *second, radius, 0)
    return stroked(path, log_uniform(rng, 0.3, 1 + radius / 3), rng.random() < 0.7)


def brush_stroke(rng: Random, radius: float) -> skia.Path:
    """A stroke that tapers to both ends."""
    bend = rng.uniform(0, radius)
    belly = rng.uniform(-0.6, 0.6) * radius
    path = skia.Path()
    path.moveTo(-radius, 0)
    path.quadTo(belly, bend, radius, 0)
    path.quadTo(belly, bend + log_uniform(rng, 1, 2 + radius), -radius, 0)
    path.close()
    return path


def ring(rng: Random, radius: float) -> skia.Path:
    return stroked(oval(rng, radius), log_uniform(rng, 0.4, 1 + radius / 3))


def any_shape(rng: Random, radius: float, centre: Point) -> skia.Path:
    makers = [blob, star, oval, panel, line, brush_stroke, ring]
    maker = rng.choices(makers, [30, 4, 18, 22, 13, 9, 4])[0]
    shape = maker(rng, radius)
    if maker in (panel, line) and rng.random() < 0.55:
        return moved(shape, round(centre[0]), round(centre[1]), rng.choice([0, 90]))
    slant = rng.choice([rng.uniform(0, 360)] * 4 + [rng.gauss(0, 4), 45])
    return moved(shape, *centre, slant)


def pattern(rng: Random, side: float) -> skia.Path:
    """Dots or stripes over a square about the origin."""
    period = log_uniform(rng, 2.6, 9)
    width = period * rng.uniform(0.15, 0.65)
    is_dotted = rng.random() < 0.5
    scatter = rng.choice([0, 0, period / 3])
    steps = range(-int(side / period), int(side / period) + 1)
    path = skia.Path()
    for i in steps:
        if not is_dotted:
            path.addRect(skia.Rect.MakeXYWH(i * period, -side, width, 2 * side))
            continue
        for j in steps:
            x, y = (k * period + rng.uniform(-scatter, scatter) for k in (i, j))
            path.addCircle(x, y, width / 2 + 0.2)
    return path


def lettering(rng: Random, faces: list[skia.Typeface], size: float) -> skia.Path:
    """A line of random letters, from the origin."""
    # Glyphs are hinted at small sizes, so they are taken large and scaled.
    large = 256
    font = skia.Font(rng.choice(faces), large)
    letters = "aabcdeeefghiijklmnnoopqrrssttuvwxyz  ABCDEFGHKMNPRSTW0123456789.,"
    glyphs = font.textToGlyphs("".join(rng.choices(letters, k=rng.randint(2, 12))))
    path = skia.Path()
    for glyph, x in zip(glyphs, font.getXPos(glyphs), strict=True):
        outline = font.getPath(glyph)
        if outline is not None:
            path.addPath(outline, x, 0)
    path.transform(skia.Matrix.Scale(size / large * rng.uniform(0.8, 1.05), size / large))
    return path
