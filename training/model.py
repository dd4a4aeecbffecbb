"""The network. `src/source/image/enlarge` runs the same steps on the weights that this exports."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional

from examples import KERNELS, SCALE, TRAITS

WIDTH = 32
BLOCKS = 5
HEAD = 64
SUBPIXELS = SCALE**2
# Each sub-pixel is its pixel plus a weighted sum of the differences to these neighbours. The first
# eight are in opposite pairs.
NEAR = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)]
FAR = [(x, y) for y in range(-2, 3) for x in range(-2, 3) if x * x + y * y in (4, 5)]
TAPS = NEAR + FAR
# For each sub-pixel: the taps' weights, a change of red, green and blue, and two cracks.
PER_SUBPIXEL = len(TAPS) + 3 + 2
VOTES = len(KERNELS) + len(TRAITS)

LEVEL = 1 / 255
# A pixel is busy if a second difference, or a first, is over this. Rounding alone reaches 2 levels.
BUSY_BEND = 2.5 * LEVEL
BUSY_SLOPE = 8.5 * LEVEL
# Keeps noise in a flat area from being scaled up to an edge.
LEAST_CONTRAST = 8 * LEVEL
# The head's outputs are scaled by these, so that all of them learn at about one rate.
TAP_GAIN = 0.25
COLOUR_GAIN = 0.05
LOGIT_GAIN = 4


@dataclass
class Answer:
    """The last three have a row for each busy pixel."""

    is_busy: Tensor
    contrast: Tensor
    colours: Tensor
    crack_logits: Tensor
    vote_logits: Tensor


def differences(pixels: Tensor) -> Tensor:
    """From [image, y, x, channel] to [image, y, x, tap, channel]. The border repeats."""
    height, width = pixels.shape[1:3]
    padded = functional.pad(pixels.permute(0, 3, 1, 2), (2, 2, 2, 2), mode="replicate")
    padded = padded.permute(0, 2, 3, 1)
    taps = [padded[:, 2 + y : 2 + y + height, 2 + x : 2 + x + width] for x, y in TAPS]
    return torch.stack(taps, 3) - pixels[..., None, :]


def describe(pixels: Tensor, near: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Each pixel's features, its contrast, and whether it is busy.

    Most features are relative to the contrast, so that a shape is learned once for all colours.
    """
    bends = near[..., 0::2, :] + near[..., 1::2, :]
    is_bent = bends.abs().amax((-1, -2)) > BUSY_BEND
    is_busy = is_bent | (near.abs().amax((-1, -2)) > BUSY_SLOPE)
    distances = near.norm(dim=-1)
    contrast = distances.amax(-1, keepdim=True) + LEAST_CONTRAST
    luma = near[..., :3] @ torch.tensor([0.5, 1.0, 0.25])
    relative = torch.cat([distances, luma, near[..., :4, 3], bends.norm(dim=-1)], -1) / contrast
    alpha = pixels[..., 3:]
    absolute = [
        2 * pixels - 1,
        contrast,
        2 * LEAST_CONTRAST / contrast,
        2 * (alpha * (1 - alpha)).sqrt(),
        (alpha - pixels[..., :3].amin(-1, keepdim=True)).clamp(min=0).sqrt(),
    ]
    return torch.cat([2 * relative, *absolute], -1), contrast, is_busy


def bilinear_taps() -> Tensor:
    """[sub-pixel, tap]: what a pixel that is not busy gets, and what the rest start from."""
    places = (torch.arange(SCALE) + 0.5) / SCALE - 0.5

    def tent(offset: int) -> Tensor:
        return (1 - (places - offset).abs()).clamp(min=0)

    return torch.stack([torch.outer(tent(y), tent(x)).flatten() for x, y in TAPS], 1)


class Enlarger(nn.Module):  # type: ignore[misc]
    """Features are zero wherever a pixel is not busy, so inference can skip those exactly."""

    def __init__(self) -> None:
        super().__init__()
        self.convolutions = nn.ModuleList(
            nn.Conv2d(WIDTH, WIDTH, 3, padding=1) for _ in range(1 + 2 * BLOCKS)
        )
        self.widen = nn.Linear(WIDTH, HEAD)
        self.head = nn.Linear(HEAD, SUBPIXELS * PER_SUBPIXEL + VOTES)
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)
        self.bilinear = bilinear_taps()

    def forward(self, pixels: Tensor) -> Answer:
        taps = differences(pixels)
        features, contrast, is_busy = describe(pixels, taps[..., : len(NEAR), :])
        mask = is_busy[..., None].float().permute(0, 3, 1, 2)
        first, *rest = self.convolutions
        state = first(features.permute(0, 3, 1, 2) * mask) * mask
        for inner, outer in zip(rest[0::2], rest[1::2], strict=True):
            state = torch.addcmul(state, outer(inner(state).relu_() * mask), mask)

        outputs = self.head(self.widen(state.permute(0, 2, 3, 1)[is_busy]).relu_())
        sizes = [SUBPIXELS * len(TAPS), SUBPIXELS * 3, SUBPIXELS * 2, VOTES]
        weights, change, cracks, votes = outputs.split(sizes, 1)
        weights = torch.add(
            self.bilinear, weights.reshape(-1, SUBPIXELS, len(TAPS)), alpha=TAP_GAIN
        )
        change = change.reshape(-1, SUBPIXELS, 3) * (COLOUR_GAIN * contrast[is_busy][:, None])
        colours = (
            pixels[is_busy][:, None] + weights @ taps[is_busy] + functional.pad(change, (0, 1))
        )
        cracks = LOGIT_GAIN * cracks.reshape(-1, SUBPIXELS, 2)
        return Answer(is_busy, contrast[is_busy], colours, cracks, LOGIT_GAIN * votes)

    def export(self) -> bytes:
        """Half floats. Each layer has its biases, and then its weights by [y, x, input, output]."""
        parts = []
        for layer in self.convolutions:
            parts += [layer.bias, layer.weight.permute(2, 3, 1, 0)]
        for layer in (self.widen, self.head):
            parts += [layer.bias, layer.weight.T]
        flat = torch.cat([part.detach().flatten() for part in parts])
        return bytes(flat.numpy().astype("<f2").tobytes())
