"""Means with their standard errors, and the record of what a study finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from controls import Control
from lab import Array


@dataclass(frozen=True)
class Estimate:
    mean: float
    error: float

    @classmethod
    def of(cls, samples: Array) -> "Estimate":
        """One sample has an error of NaN."""
        deviation = samples.std(ddof=1) if samples.size > 1 else np.nan
        return cls(float(samples.mean()), float(deviation / np.sqrt(samples.size)))

    def __str__(self) -> str:
        """Rounds to two digits of the error, and at most five digits of the mean."""
        if not np.isfinite(self.mean + self.error):
            return f"{self.mean:,.5g}"
        finest = max(self.error / 10, abs(self.mean) / 1e4, 1e-9)
        places = max(0, -int(np.floor(np.log10(finest))))
        return f"{self.mean:,.{places}f} ± {self.error:,.{places}f}"


@dataclass(frozen=True)
class Curve:
    """A quantity measured with several seeds at each x."""

    xs: Sequence[float]
    samples: Sequence[Array]

    @property
    def estimates(self) -> list[Estimate]:
        return [Estimate.of(samples) for samples in self.samples]

    @property
    def means(self) -> Array:
        return np.array([estimate.mean for estimate in self.estimates])

    @property
    def errors(self) -> Array:
        return np.array([estimate.error for estimate in self.estimates])

    @property
    def exponent(self) -> Estimate:
        """The log-log slope. Its error combines the points' known errors, as if independent."""
        centred = np.log(self.xs) - np.log(self.xs).mean()
        weights = centred / (centred @ centred)
        shares = (weights * self.errors / self.means)[~np.isnan(self.errors)]
        return Estimate(float(weights @ np.log(self.means)),
                        float(np.linalg.norm(shares)) if shares.size else np.nan)

    def __str__(self) -> str:
        return "; ".join(f"{x:g}: {estimate}" for x, estimate in zip(self.xs, self.estimates))


def curves_of(results: Mapping[int, list[dict[str, float]]]) -> dict[str, Curve]:
    """Builds a curve for each name. `results` maps each x to one {name: value} for each seed."""
    names = next(iter(results.values()))[0]
    return {name: Curve(list(results), [np.array([result[name] for result in seeds])
                                        for seeds in results.values()]) for name in names}


@dataclass(frozen=True)
class Check:
    holds: bool
    control: Control


@dataclass
class Findings:
    is_shown: bool = True
    lines: list[str] = field(default_factory=list)
    checks: dict[str, Check] = field(default_factory=dict)

    def note(self, label: str, value: object) -> None:
        self.lines.append(f"{label:<58} {value}")
        if self.is_shown:
            print(self.lines[-1], flush=True)

    def check(self, claim: str, holds: object, fails_under: Control) -> None:
        self.note(claim, "holds" if holds else "DOES NOT HOLD")
        self.checks[claim] = Check(bool(holds), fails_under)

    def save(self, path: Path) -> None:
        path.write_text("".join(f"{line}\n" for line in self.lines), encoding="utf-8")
