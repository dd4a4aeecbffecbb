"""Turns a picture into a lesson: a small image as people have them, and the truth behind it."""

import functools
import io
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

import art
from shapes import log_uniform

Picture = NDArray[np.floating]

SCALE = 4
# The last stands for all that no kernel explains: sharpening, aliasing and one-bit alpha.
KERNELS = ["box", "tent", "mitchell", "bicubic", "lanczos", "other"]
TRAITS = ["lossy", "palette", "soft"]
# What is done to a small image, and to how many in a hundred.
FLAWS = {"none": 56, "sharpened": 11, "aliased": 3, "one-bit alpha": 7, "lossy": 13, "palette": 10}
# A fainter step than this, out of 255, is no edge.
FAINTEST_STEP = 6
# In sub-pixels: an edge that is blurred by a larger deviation is soft.
WIDEST_HARD_BLUR = 0.7


@dataclass
class Example:
    """Colours are premultiplied."""

    small: NDArray[np.uint8]
    large: NDArray[np.uint8]
    # For each sub-pixel: whether a hard edge parts it from the one on its left, and the one above.
    cracks: NDArray[np.bool_]
    kernel: int
    traits: list[bool]


def _cubic(x: NDArray[np.float64], b: float, c: float) -> NDArray[np.float64]:
    near = (12 - 9 * b - 6 * c) * x**3 + (12 * b + 6 * c - 18) * x**2 + 6 - 2 * b
    far = (-b - 6 * c) * x**3 + (6 * b + 30 * c) * x**2 - (12 * b + 48 * c) * x + 8 * b + 24 * c
    return np.where(x < 1, near, np.where(x < 2, far, 0))


@functools.cache
def _shrinker(kernel: str) -> Picture:
    """The weight of each sub-pixel in each pixel, along one axis."""
    subpixels = (np.arange(art.SIDE * SCALE) + 0.5) / SCALE
    x = np.abs(subpixels[None] - np.arange(art.SIDE)[:, None] - 0.5)
    weights = {
        "box": 1.0 * (x < 0.5),
        "tent": (1 - x).clip(0),
        "mitchell": _cubic(x, 1 / 3, 1 / 3),
        "bicubic": _cubic(x, 0, 0.5),
        "lanczos": np.sinc(x) * np.sinc(x / 3) * (x < 3),
    }[kernel]
    return np.asarray(weights / weights.sum(1, keepdims=True), np.float32)


def _shrunk(large: Picture, kernel: str) -> Picture:
    weights = _shrinker(kernel)
    return np.asarray((weights @ large.transpose(2, 0, 1) @ weights.T).transpose(1, 2, 0))


def _straight(picture: Picture) -> Picture:
    alpha = picture[..., 3:]
    return np.dstack([picture[..., :3] / alpha.clip(1e-4), alpha]).clip(0, 1)


def _premultiplied(picture: Picture) -> Picture:
    return np.dstack([picture[..., :3] * picture[..., 3:], picture[..., 3:]])


def _bytes(picture: Picture) -> NDArray[np.uint8]:
    return (255 * picture.clip(0, 1)).round().astype(np.uint8)


def _cracks(centres: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """A step is hard if it stands out from the median of five steps in its row or column."""
    found = []
    for rows in (centres.swapaxes(0, 1), centres):
        steps = np.diff(np.pad(rows.astype(np.int16), ((3, 2), (0, 0), (0, 0)), "edge"), axis=0)
        a, b, own, c, d = (steps[i : i + len(rows)] for i in range(5))
        low = np.maximum(np.minimum(a, b), np.minimum(c, d))
        high = np.minimum(np.maximum(a, b), np.maximum(c, d))
        median = own.clip(np.minimum(low, high), np.maximum(low, high))
        excess = np.abs(own - median).max(2)
        found.append((excess >= FAINTEST_STEP) & (2 * excess > np.abs(own).max(2)))
    return np.dstack([found[0].T, found[1]])


def _with_guided_chroma(image: Image.Image) -> Image.Image:
    """As `src/source/image/chroma.rs`, which comes before the network."""
    pixels = _premultiplied(np.asarray(image.convert("RGBA"), np.float32) / 255)
    luma = (pixels[..., :3] @ np.array([0.299, 0.587, 0.114], np.float32))[..., None]
    chroma = pixels[..., :3] - luma

    def blurred(values: Picture, deviation: float) -> Picture:
        return np.asarray(
            ndimage.gaussian_filter(values, (deviation, deviation, 0), mode="nearest")
        )

    dull = blurred(luma, 1.2)
    mean = blurred(dull, 2)
    covariance = blurred(dull * chroma, 2) - mean * blurred(chroma, 2)
    variance = blurred(dull * dull, 2) - mean * mean
    pixels[..., :3] += blurred(covariance / (variance + (7 / 255) ** 2), 1) * (luma - dull)
    return Image.fromarray(_bytes(_straight(pixels)))


def _is_opaque(image: Image.Image) -> bool:
    return bool(np.asarray(image)[..., 3].min() == 255)


def _compressed(image: Image.Image, rng: Random) -> Image.Image:
    file = io.BytesIO()
    is_subsampled = True
    if _is_opaque(image) and rng.random() < 0.75:
        is_subsampled = rng.random() < 0.8
        quality = rng.randint(68, 95)
        image.convert("RGB").save(file, "JPEG", quality=quality, subsampling=2 * is_subsampled)
    else:
        image.save(file, "WEBP", quality=rng.randint(70, 92), method=2)
    # A file that was saved again as a PNG no longer says that its chroma was halved.
    is_known = is_subsampled and rng.random() < 0.9
    return _with_guided_chroma(Image.open(file)) if is_known else Image.open(file)


def _quantised(image: Image.Image, rng: Random) -> Image.Image:
    count = rng.choice([8, 12, 16, 24, 32, 64])
    if _is_opaque(image):
        method = rng.choice([Image.Quantize.MEDIANCUT, Image.Quantize.FASTOCTREE])
        return image.convert("RGB").quantize(count, method)
    return image.quantize(count, Image.Quantize.FASTOCTREE)


def example(seed: int) -> Example:
    rng = Random(f"spoil {seed}")
    flaw = rng.choices(list(FLAWS), list(FLAWS.values()))[0]
    is_on_white = flaw in ("sharpened", "lossy", "palette") and rng.random() < 0.6
    points, is_flat = art.draw(seed, is_on_white)
    step = art.POINTS // SCALE
    rows = sum(points[i::step].astype(np.uint16) for i in range(step))
    large = np.asarray(sum(np.asarray(rows)[:, i::step] for i in range(step)), np.float32)
    large /= 255 * step**2
    centres = points[step // 2 :: step, step // 2 :: step]
    cracks = _cracks(centres)

    # A few pictures are blurred all over, and many shaded ones are a little soft.
    is_soft = rng.random() < 0.03
    if is_soft or not is_flat and rng.random() < 0.22:
        deviation = SCALE * (rng.uniform(0.7, 1.6) if is_soft else log_uniform(rng, 0.1, 0.6))
        large = ndimage.gaussian_filter(large, (deviation, deviation, 0))
        cracks &= deviation < WIDEST_HARD_BLUR

    # Shaded art that looks soft is more often painted so than shrunk by a soft kernel.
    kernel = rng.choices(KERNELS[:-1], [54, 12, 3, 17, 14] if is_flat else [45, 3, 3, 26, 23])[0]
    if flaw != "none" and rng.random() < 0.4:
        kernel = "box"
    small = _shrunk(large, kernel)
    if flaw == "sharpened":
        deviation = rng.uniform(0.7, 2.3)
        blurred = ndimage.gaussian_filter(small, (deviation, deviation, 0))
        small = small + rng.uniform(0.5, 2) * (small - blurred)
    elif flaw == "aliased":
        middle = art.POINTS // 2
        small = points[middle :: art.POINTS, middle :: art.POINTS].astype(np.float32) / 255
        small = _shrunk(large, kernel) if is_soft else small
    straight = _straight(small)
    if flaw == "one-bit alpha" and straight[..., 3].min() > 0.5:
        flaw = "none"
    if flaw == "one-bit alpha":
        straight[..., 3] = straight[..., 3] > 0.5
        # What was translucent over a wide area cannot be known any more, so it is cut too.
        is_wide = ndimage.uniform_filter(1.0 * (large[..., 3] % 1 > 0), 3) > 0.9
        cut = _straight(large)
        cut[..., 3] = np.where(is_wide, cut[..., 3] > 0.5, cut[..., 3])
        large = _premultiplied(cut)
    if flaw in ("sharpened", "aliased", "one-bit alpha"):
        kernel = "other"

    image = Image.fromarray(_bytes(straight))
    if flaw == "lossy":
        image = _compressed(image, rng)
    elif flaw == "palette":
        image = _quantised(image, rng)
    saved = np.asarray(image.convert("RGBA"), np.float32) / 255
    if rng.random() < 0.25:
        grain = np.random.default_rng(seed).normal(size=saved[..., :3].shape)
        saved[..., :3] = (saved[..., :3] + grain * rng.uniform(0.3, 1.3) / 255).clip(0, 1)

    traits = [flaw == "lossy", flaw == "palette", is_soft]
    return Example(
        _bytes(_premultiplied(saved)), _bytes(large), cracks, KERNELS.index(kernel), traits
    )
