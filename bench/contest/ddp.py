"""PyTorch's DistributedDataParallel over Gloo, on two ranks. It takes the arguments of mpi_sgd."""

import os
import sys
import time
from pathlib import Path

import numpy as np
import torch
import torch.distributed
import torch.multiprocessing

L2 = 1e-4
RANKS = 2
SNAPSHOTS_IN_EPOCH = 4


def load_shard(images: Path, rank: int, seed: int) -> tuple[torch.Tensor, ...]:
    """The rank's centred rows, their labels, and the mean row."""
    pixels = np.fromfile(images, np.uint8, offset=16).reshape(-1, 784)
    labels = np.fromfile(str(images).replace("images-idx3", "labels-idx1"), np.uint8, offset=8)
    own = np.random.default_rng(seed).permutation(len(labels))[rank::RANKS]
    mean = torch.from_numpy(pixels.mean(axis=0) / 255).float()
    return torch.from_numpy(pixels[own]) / 255 - mean, torch.from_numpy(labels[own]).long(), mean


def seconds_of_a_gradient(rows: torch.Tensor, labels: torch.Tensor, batch: int) -> float:
    """The time of one gradient alone, without the all-reduce that DDP runs inside backward()."""
    model = torch.nn.Linear(784, 10)
    times = []
    for chosen in torch.randperm(len(rows)).split(batch):
        start = time.perf_counter()
        torch.nn.functional.cross_entropy(model(rows.index_select(0, chosen)),
                                          labels[chosen]).backward()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def train(rank: int, images: Path, out: Path, seed: int, epochs: int, slowdown: float,
          batch: int, rate: float, momentum: float, power: float) -> None:
    os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[rank]})
    torch.set_num_threads(1)
    torch.manual_seed(RANKS * seed + rank)
    torch.distributed.init_process_group("gloo", f"file://{out}.meeting", rank=rank,
                                         world_size=RANKS)
    rows, labels, mean = load_shard(images, rank, seed)
    lag = (slowdown - 1) * seconds_of_a_gradient(rows, labels, batch) * (rank == 1)

    linear = torch.nn.Linear(784, 10)
    for parameter in linear.parameters():
        torch.nn.init.zeros_(parameter)
    model = torch.nn.parallel.DistributedDataParallel(linear, gradient_as_bucket_view=True)
    optimiser = torch.optim.SGD([{"params": linear.weight, "weight_decay": L2},
                                 {"params": linear.bias}], lr=rate, momentum=momentum)
    weights, intercept = torch.zeros(10, 784), torch.zeros(10)
    snapshots: list[tuple[float, float, torch.Tensor, torch.Tensor]] = []
    step = 0
    torch.distributed.barrier()
    start = time.perf_counter()
    for _ in range(epochs):
        for chosen in torch.randperm(len(rows)).split(batch):
            ready_at = time.perf_counter() + lag
            while time.perf_counter() < ready_at:
                pass
            optimiser.zero_grad(set_to_none=True)
            torch.nn.functional.cross_entropy(model(rows.index_select(0, chosen)),
                                              labels[chosen]).backward()
            optimiser.step()
            weights.lerp_(linear.weight.data, power / (step + power))
            intercept.lerp_(linear.bias.data, power / (step + power))
            step += 1
            if step * batch * SNAPSHOTS_IN_EPOCH >= (len(snapshots) + 1) * len(rows):
                snapshots.append((time.perf_counter() - start, step * batch / len(rows),
                                  weights.clone(), intercept.clone()))
    if rank == 0:
        np.array([np.concatenate([[seconds, epoch], np.column_stack([w, b - w @ mean]).ravel()])
                  for seconds, epoch, w, b in snapshots], np.float32).tofile(out)


if __name__ == "__main__":
    os.environ["GLOO_SOCKET_IFNAME"] = "lo"
    kinds = (Path, Path, int, int, float, int, float, float, float)
    torch.multiprocessing.start_processes(
        train, tuple(kind(word) for kind, word in zip(kinds, sys.argv[1:])), RANKS,
        start_method="fork")
