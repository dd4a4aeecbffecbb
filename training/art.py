"""Seeded pictures to learn from: flat, outlined, glossy, lit and painted."""

import colorsys
import functools
import math
import os
from pathlib import Path
from random import Random

import numpy as np
import skia
from numpy.typing import NDArray
from scipy import ndimage

import shapes
from shapes import Point, log_uniform

# A picture's side, in pixels of the small image.
SIDE = 48
# Points along a pixel. They are not anti-aliased, so the middle one of each sub-pixel tells
# which side of an edge that sub-pixel is on.
POINTS = 12
FONT_FOLDER = Path(os.environ.get("DEJAVU", "/usr/share/fonts/truetype/dejavu"))

Colour = tuple[float, float, float]
BLACK: Colour = (0, 0, 0)
WHITE: Colour = (1, 1, 1)


@functools.cache
def faces() -> list[skia.Typeface]:
    files = sorted(FONT_FOLDER.glob("DejaVuS*.ttf"))
    if not files:
        raise SystemExit(f"no DejaVu fonts in {FONT_FOLDER}; set DEJAVU to their folder")
    return [skia.Typeface.MakeFromFile(str(file)) for file in files]


def packed(colour: Colour, alpha: float = 1) -> int:
    red, green, blue = (round(255 * channel) for channel in colour)
    return int(skia.Color(red, green, blue, round(255 * alpha)))


def mixed(a: Colour, b: Colour, weight: float) -> Colour:
    red, green, blue = (x + (y - x) * weight for x, y in zip(a, b, strict=True))
    return red, green, blue


def blur(deviation: float) -> skia.MaskFilter:
    return skia.MaskFilter.MakeBlur(skia.kNormal_BlurStyle, deviation)


def image_shader(colours: NDArray[np.floating], per_pixel: float) -> skia.Shader:
    """Opaque colours, laid over the whole picture."""
    opaque = np.dstack([colours.clip(0, 1), np.ones(colours.shape[:2])])
    pixels = np.ascontiguousarray((255 * opaque).round().astype(np.uint8))
    image = skia.Image.fromarray(pixels, colorType=skia.kRGBA_8888_ColorType)
    clamp = skia.TileMode.kClamp
    sampling = skia.SamplingOptions(skia.FilterMode.kLinear)
    return image.makeShader(clamp, clamp, sampling, skia.Matrix.Scale(1 / per_pixel, 1 / per_pixel))


class Painter:
    """Paints one picture in one manner."""

    def __init__(self, seed: int, canvas: skia.Canvas) -> None:
        rng = Random(seed)
        self.rng = rng
        self.noise = np.random.default_rng(seed)
        self.canvas = canvas
        self.manner = rng.choices(["flat", "glossy", "lit", "painted"], [46, 29, 16, 9])[0]
        self.hue = rng.random()
        self.palette = [self.new_colour() for _ in range(rng.randint(2, 10))]
        self.outline_chance = 0 if self.manner == "lit" else rng.choice([0, 0, 0.3, 0.95])
        self.outline_colour = rng.choice([BLACK, mixed(self.colour(), BLACK, rng.random())])
        self.outline_width = log_uniform(rng, 0.25, 2.6)
        self.light = rng.uniform(0, math.tau)

    def new_colour(self) -> Colour:
        rng = self.rng
        if rng.random() < 0.27:
            grey = rng.choice([0, 1, 1, rng.random(), rng.random()])
            return grey, grey, grey
        hue = rng.choice([rng.random(), (self.hue + rng.gauss(0, 0.03)) % 1])
        return colorsys.hsv_to_rgb(hue, rng.random() ** 0.7, rng.random() ** 0.4)

    def colour(self) -> Colour:
        return self.rng.choice(self.palette)

    def shade_of(self, colour: Colour) -> Colour:
        towards = self.rng.choice([BLACK, WHITE, self.colour()])
        return mixed(colour, towards, log_uniform(self.rng, 0.08, 0.9))

    def place(self, bounds: skia.Rect) -> Point:
        x = self.rng.uniform(bounds.left(), bounds.right())
        return x, self.rng.uniform(bounds.top(), bounds.bottom())

    def gradient(self, colour: Colour, bounds: skia.Rect, fades: bool = False) -> skia.Shader:
        rng = self.rng
        stops = [packed(self.shade_of(colour)) for _ in range(rng.choice([2, 2, 3, 5]))]
        if fades:
            stops = [packed(colour), packed(colour, 0)]
        x, y = self.place(bounds)
        reach = 1 + max(bounds.width(), bounds.height()) * rng.uniform(0.3, 0.8)
        if rng.random() < 0.35:
            return skia.GradientShader.MakeRadial((x, y), reach, stops)
        angle = rng.choice([0, math.pi / 2, rng.uniform(0, math.tau)])
        across = reach * math.cos(angle)
        down = reach * math.sin(angle)
        return skia.GradientShader.MakeLinear(
            [(x - across, y - down), (x + across, y + down)], stops
        )

    def lighting(self, colour: Colour, shape: skia.Path) -> skia.Shader:
        """The shape as a rounded solid, with diffuse light, a highlight and a rim."""
        rng = self.rng
        per_pixel = 2
        mask = np.zeros((SIDE * per_pixel, SIDE * per_pixel, 4), np.uint8)
        canvas = skia.Canvas(mask)
        canvas.scale(per_pixel, per_pixel)
        canvas.drawPath(shape, skia.Paint())
        depth = ndimage.distance_transform_edt(mask[..., 3] > 0)
        bevel = max(1.0, depth.max() * rng.uniform(0.3, 1))
        height = bevel * np.sqrt(1 - (1 - np.minimum(depth / bevel, 1)) ** 2)
        down, across = np.gradient(ndimage.gaussian_filter(height, 0.8 + bevel / 8))
        length = np.sqrt(across**2 + down**2 + 1)
        facing = (across * math.cos(self.light) + down * math.sin(self.light) + 1) / length / 2**0.5
        dark = np.array(mixed(colour, rng.choice([BLACK, self.colour()]), rng.uniform(0.2, 0.9)))
        lit = dark + (np.array(colour) - dark) * facing.clip(0)[..., None]
        shine = rng.random() * facing.clip(0) ** log_uniform(rng, 6, 90)
        rim = rng.choice([0, 0.5]) * (1 - 1 / length) ** 2
        return image_shader(lit + (1 - lit) * (shine + rim)[..., None], per_pixel)

    def texture(self, colour: Colour) -> skia.Shader:
        """Clouds, or a grain as of wood, over several octaves."""
        rng = self.rng
        per_pixel = 2
        stretch = np.array([rng.choice([1, 1, 5]), rng.choice([1, 1, 5])])
        white = self.noise.normal(size=(SIDE * per_pixel, SIDE * per_pixel))
        field = np.zeros_like(white)
        for deviation in (0.7, 2, 5):
            octave = ndimage.gaussian_filter(white, deviation * stretch)
            field += rng.random() * octave / octave.std()
        change = np.array(self.shade_of(colour)) - np.array(colour)
        return image_shader(np.array(colour) + 0.4 * field[..., None] * change, per_pixel)

    def fill(self, colour: Colour, shape: skia.Path) -> skia.Paint:
        paint = skia.Paint(Color=packed(colour))
        chance = self.rng.random()
        if self.manner == "lit" and chance < 0.7 or self.manner == "glossy" and chance < 0.06:
            paint.setShader(self.lighting(colour, shape))
        elif self.manner == "painted" and chance < 0.5:
            paint.setShader(self.texture(colour))
        elif self.manner != "flat" and chance < 0.8:
            paint.setShader(self.gradient(colour, shape.getBounds()))
        return paint

    def soft(self, colour: Colour, deviation: float) -> skia.Paint:
        faint = packed(colour, self.rng.uniform(0.2, 0.9))
        return skia.Paint(Color=faint, MaskFilter=blur(deviation))

    def mark(self, colour: Colour, shape: skia.Path, radius: float) -> None:
        """A highlight, a shadow, a bevel or a pattern. The canvas is clipped to the shape."""
        rng = self.rng
        bounds = shape.getBounds()
        kind = rng.random()
        if kind < 0.07:
            slant = rng.choice([0, 45, rng.uniform(0, 90)])
            area = shapes.moved(shapes.pattern(rng, radius), *self.place(bounds), slant)
            self.canvas.drawPath(area, skia.Paint(Color=packed(self.colour())))
            return
        if kind < 0.45:
            rim = shapes.stroked(shape, log_uniform(rng, 0.6, 1 + radius / 2))
            shift = rng.choice([0, 0.5, 1.5])
            area = shapes.moved(rim, rng.gauss(0, shift), rng.gauss(0, shift))
        else:
            area = shapes.any_shape(rng, radius * rng.uniform(0.2, 1), self.place(bounds))
        tone = rng.choice([WHITE, BLACK, self.shade_of(colour)])
        if self.manner == "flat":
            paint = skia.Paint(Color=packed(self.shade_of(colour)))
        elif self.manner == "glossy" and rng.random() < 0.5:
            paint = skia.Paint(Shader=self.gradient(tone, area.getBounds(), fades=True))
        else:
            paint = self.soft(tone, log_uniform(rng, 0.3, 1 + radius / 5))
        self.canvas.drawPath(area, paint)

    def thing(self, shape: skia.Path, radius: float) -> None:
        """A shape with its shadow, its marks and its outline."""
        rng = self.rng
        colour = self.colour()
        if self.manner != "flat" and rng.random() < 0.22:
            shadow = shapes.moved(shape, rng.uniform(-0.5, 0.5), rng.uniform(0, 1.2))
            tone = rng.choice([BLACK, BLACK, self.colour()])
            self.canvas.drawPath(shadow, self.soft(tone, log_uniform(rng, 0.35, 2)))
        if self.manner != "flat" and rng.random() < 0.08:
            self.canvas.drawPath(shape, self.soft(colour, log_uniform(rng, 0.3, 2)))
            return
        paint = self.fill(colour, shape)
        if self.manner != "flat" and rng.random() < 0.12:
            paint.setMaskFilter(blur(log_uniform(rng, 0.15, 0.6)))
        if rng.random() < 0.06:
            paint.setAlphaf(rng.uniform(0.2, 0.9))
        self.canvas.drawPath(shape, paint)
        if radius > 3 and rng.random() < (0.3 if self.manner == "flat" else 0.55):
            self.canvas.save()
            self.canvas.clipPath(shape)
            for _ in range(rng.randint(1, 3)):
                self.mark(colour, shape, radius)
            self.canvas.restore()
        if rng.random() < self.outline_chance:
            width = self.outline_width * rng.choice([1, 1, log_uniform(rng, 0.6, 1.5)])
            tone = rng.choice([self.outline_colour] * 3 + [mixed(colour, BLACK, 0.5)])
            outline = shapes.stroked(shape, width, rng.random() < 0.7)
            self.canvas.drawPath(outline, skia.Paint(Color=packed(tone)))

    def writing(self) -> None:
        rng = self.rng
        size = log_uniform(rng, 6.5, 30)
        colour = rng.choice([BLACK, WHITE, self.colour()])
        x = rng.uniform(-4, SIDE / 2)
        y = rng.uniform(size / 2, SIDE * 0.8)
        slant = rng.choice([0, 0, 0, rng.gauss(0, 20)])
        for row in range(rng.randint(1, 4)):
            letters = shapes.lettering(rng, faces(), size)
            letters = shapes.moved(letters, x, y + 1.25 * size * row, slant)
            self.canvas.drawPath(letters, skia.Paint(Color=packed(colour)))

    def border(self) -> None:
        """A frame of whole pixels, or a clear margin of any width, as sprites and panels have."""
        rng = self.rng
        pen = skia.Paint(Style=skia.Paint.kStroke_Style)
        if rng.random() < 0.7:
            pen.setStrokeWidth(2 * rng.choice([1, 1, 1, 2]))
            tone = rng.choice([WHITE, BLACK, self.colour(), self.colour()])
            pen.setColor(packed(tone, rng.choice([1, rng.uniform(0.3, 0.7)])))
        else:
            pen.setStrokeWidth(2 * rng.uniform(0.1, 1.5))
            pen.setBlendMode(skia.BlendMode.kClear)
        self.canvas.drawRect(skia.Rect(0, 0, SIDE, SIDE), pen)

    def picture(self) -> None:
        rng = self.rng
        whole = skia.Rect(0, 0, SIDE, SIDE)
        if rng.random() < 0.45:
            ground = rng.choice([WHITE, self.colour()])
            self.canvas.drawRect(whole, self.fill(ground, skia.Path().addRect(whole)))
        smallest = rng.choice([0.8, 1.5, 4])
        radii = [log_uniform(rng, smallest, 30) for _ in range(round(log_uniform(rng, 4, 32)))]
        for radius in sorted(radii, reverse=True):
            shape = shapes.any_shape(rng, radius, self.place(whole.makeInset(4, 4)))
            copies = rng.randint(2, 6) if radius < 10 and rng.random() < 0.12 else 1
            step = (rng.uniform(-radius, radius), rng.uniform(1.5, 3 + radius))
            for i in range(copies):
                self.thing(shapes.moved(shape, i * step[0], i * step[1]), radius)
        if rng.random() < 0.22:
            self.writing()
        if rng.random() < 0.3:
            self.border()


def draw(seed: int, is_on_white: bool) -> tuple[NDArray[np.uint8], bool]:
    """Premultiplied RGBA at each point, and whether the picture is of flat colours."""
    points = np.zeros((SIDE * POINTS, SIDE * POINTS, 4), np.uint8)
    canvas = skia.Canvas(points, skia.kRGBA_8888_ColorType, skia.kPremul_AlphaType)
    canvas.scale(POINTS, POINTS)
    if is_on_white:
        canvas.clear(packed(WHITE))
    painter = Painter(seed, canvas)
    painter.picture()
    return points, painter.manner == "flat"
