"""Random errors that depend on the seed and on their own name, and on nothing else."""

import hashlib
from dataclasses import dataclass
from statistics import NormalDist

_STANDARD = NormalDist()


@dataclass(frozen=True)
class Noise:
    """Draws by hashing, so there is no state to save and no order of drawing to keep."""

    seed: int
    scale: float = 1.0
    """Multiplies every normal draw; 0 turns the errors off."""

    def uniform(self, name: str, count: int = 1) -> list[float]:
        """The first numbers of the named stream, strictly between 0 and 1."""
        stream = hashlib.shake_128(f"{self.seed} {name}".encode()).digest(8 * count)
        draws = (int.from_bytes(stream[at : at + 8]) >> 12 for at in range(0, 8 * count, 8))
        return [(draw + 0.5) / 2**52 for draw in draws]

    def normal(self, name: str, count: int = 1) -> list[float]:
        """The same numbers made normal, with a standard deviation of `scale`."""
        return [self.scale * _STANDARD.inv_cdf(draw) for draw in self.uniform(name, count)]
