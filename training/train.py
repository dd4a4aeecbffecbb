"""Trains the enlarger on generated art, and writes its weights. It resumes from its checkpoint."""

import argparse
import copy
import time
from pathlib import Path
from random import Random

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from examples import KERNELS, SCALE, Example, example
from model import SUBPIXELS, Answer, Enlarger

PATCH = 28
BATCH = 8
# Training starts with this many pictures, and draws another every few steps.
FIRST_PICTURES = 1500
STEPS_PER_PICTURE = 3
CHECKPOINT_STEPS = 500
WARM_UP_STEPS = 150
MUON_RATE = 0.008
ADAM_RATE = 0.002
WEIGHT_DECAY = 0.02
# The exported weights are a running mean over about this many steps.
MEAN_STEPS = 200
# Against the colours' loss.
CRACK_WEIGHT = 0.3
VOTE_WEIGHT = 0.003


def patch(lesson: Example, rng: Random) -> tuple[Tensor, Tensor]:
    """A random crop, flipped at random: its pixels, and [y, x, sub-pixel, colours and cracks]."""
    small, large, cracks = lesson.small, lesson.large, lesson.cracks
    if rng.random() < 0.5:
        small, large, cracks = small[::-1], large[::-1], cracks[::-1].copy()
        # What was above a sub-pixel is now below it.
        cracks[..., 1] = np.roll(cracks[..., 1], 1, axis=0)
    if rng.random() < 0.5:
        small, large, cracks = small[:, ::-1], large[:, ::-1], cracks[:, ::-1].copy()
        cracks[..., 0] = np.roll(cracks[..., 0], 1, axis=1)
    if rng.random() < 0.5:
        small, large = small.swapaxes(0, 1), large.swapaxes(0, 1)
        cracks = cracks.swapaxes(0, 1)[..., ::-1]
    # Art is often drawn to fit its border, so many crops keep that.
    last = len(small) - PATCH
    x, y = (rng.choice([0, last, rng.randint(0, last), rng.randint(0, last)]) for _ in "xy")
    window = np.s_[SCALE * y : SCALE * (y + PATCH), SCALE * x : SCALE * (x + PATCH)]
    truth = np.dstack([large[window], cracks[window] * np.uint8(255)])
    truth = truth.reshape(PATCH, SCALE, PATCH, SCALE, -1).swapaxes(1, 2)
    pixels = small[y : y + PATCH, x : x + PATCH].copy()
    return torch.from_numpy(pixels), torch.from_numpy(truth.reshape(PATCH, PATCH, SUBPIXELS, -1))


def losses(answer: Answer, truth: Tensor, lessons: list[Example]) -> Tensor:
    """Of the colours, the cracks and the votes."""
    image = answer.is_busy.nonzero()[:, 0]
    truth = truth[answer.is_busy] / 255

    def sums(values: Tensor) -> Tensor:
        return torch.zeros(len(lessons), *values.shape[1:]).index_add(0, image, values)

    # Each image's root mean square keeps hard images from drowning easy ones. The absolute error
    # keeps flat areas clean.
    error = answer.colours - truth[..., :4]
    squares = sums(error.square().mean((1, 2))) / PATCH**2
    colour = 0.5 * (squares + 1e-6).sqrt().mean() + error.abs().mean()
    crack = functional.binary_cross_entropy_with_logits(answer.crack_logits, truth[..., 4:])

    votes = sums(answer.vote_logits * answer.contrast) / (sums(answer.contrast) + 1e-3)
    kernels = torch.tensor([lesson.kernel for lesson in lessons])
    traits = torch.tensor([lesson.traits for lesson in lessons]).float()
    vote = functional.cross_entropy(votes[:, : len(KERNELS)], kernels)
    vote += 3 * functional.binary_cross_entropy_with_logits(votes[:, len(KERNELS) :], traits)
    return torch.stack([colour, crack, vote])


def muon_step(weights: list[Tensor], momentum: Tensor, rate: float) -> None:
    """Steps along the orthogonalised momentum, after Jordan and others, Muon (2024)."""
    gradient = torch.stack([weight.grad.flatten(1) for weight in weights])
    momentum.lerp_(gradient, 0.05)
    step = gradient.lerp(momentum, 0.95)
    step /= step.norm(dim=(1, 2), keepdim=True) + 1e-12
    for _ in range(5):
        gram = step @ step.mT
        step = 3.4445 * step + (2.0315 * gram - 4.775 * torch.eye(len(gram[0]))) @ gram @ step
    for weight, change in zip(weights, step, strict=True):
        weight.data.mul_(1 - WEIGHT_DECAY * rate).sub_(change.view(weight.shape), alpha=rate)


def train(steps: int, checkpoint: Path, output: Path) -> None:
    torch.manual_seed(0)
    network = Enlarger().to(memory_format=torch.channels_last)
    mean = copy.deepcopy(network)
    kernels = [layer.weight for layer in network.convolutions]
    others = [weight for weight in network.parameters() if weight.dim() < 4]
    momentum = torch.zeros(len(kernels), *kernels[0].flatten(1).shape)
    adam = torch.optim.Adam(others, betas=(0.9, 0.99))
    done = 0
    if checkpoint.exists():
        done, weights, adam_state = torch.load(checkpoint)
        network.load_state_dict(weights)
        mean.load_state_dict(weights)
        adam.load_state_dict(adam_state)

    rng = Random(done)
    pool: list[Example] = []
    total = torch.zeros(3)
    for step in range(done, steps):
        while len(pool) < FIRST_PICTURES + (step - done) // STEPS_PER_PICTURE:
            pool.append(example(done + len(pool)))
        # Newer pictures have been seen less, so they are chosen more.
        lessons = [pool[int(len(pool) * rng.random() ** 0.5)] for _ in range(BATCH)]
        pixels, truth = zip(*(patch(lesson, rng) for lesson in lessons), strict=True)
        loss = losses(network(torch.stack(pixels) / 255), torch.stack(truth), lessons)
        network.zero_grad()
        (loss @ torch.tensor([1, CRACK_WEIGHT, VOTE_WEIGHT])).backward()

        rate = min(1, (step + 1) / WARM_UP_STEPS, 1.25 * (1 - step / steps))
        adam.param_groups[0]["lr"] = ADAM_RATE * rate
        adam.step()
        muon_step(kernels, momentum, MUON_RATE * rate)
        for own, latest in zip(mean.parameters(), network.parameters(), strict=True):
            own.data.lerp_(latest.data, 1 / MEAN_STEPS)

        total += loss.detach()
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            torch.save((step + 1, network.state_dict(), adam.state_dict()), checkpoint)
            output.write_bytes(mean.export())
            colour, crack, vote = (total / CHECKPOINT_STEPS).tolist()
            figures = f"colour {colour:.5f} crack {crack:.5f} vote {vote:.3f}"
            print(time.strftime("%X"), f"step {step + 1}: {figures}", flush=True)
            total.zero_()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", type=int)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    # The batches are too small for a second thread to help much.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(arguments.steps, arguments.checkpoint, arguments.output)
