"""Sheep grazing in a field, modelled with dataclasses and an enum."""
import math
import random
from dataclasses import dataclass, field
from enum import Enum, auto


class Mood(Enum):
    GRAZING = auto()
    ROAMING = auto()


@dataclass(frozen=True)
class Vector:
    x: float
    y: float

    def __add__(self, other):
        return Vector(self.x + other.x, self.y + other.y)

    def __mul__(self, factor):
        return Vector(self.x * factor, self.y * factor)

    @property
    def length(self):
        return math.sqrt(self.x**2 + self.y**2)


@dataclass
class Sheep:
    position: Vector
    velocity: Vector
    energy: float = 10.0
    mood: Mood = Mood.ROAMING

    def move(self, rng, size):
        self.velocity = self.velocity * 0.9 + Vector(rng.uniform(-0.3, 0.3), rng.uniform(-0.3, 0.3))
        moved = self.position + self.velocity
        self.position = Vector(moved.x % size, moved.y % size)
        self.energy -= 0.2 + 0.1 * self.velocity.length


@dataclass
class World:
    size: int
    rng: random.Random
    flock: list[Sheep] = field(default_factory=list)
    last_grazed: dict[tuple[int, int], int] = field(default_factory=dict)
    births: int = 0

    def step(self, day):
        lambs = []
        for sheep in self.flock:
            if sheep.mood is Mood.ROAMING:
                sheep.move(self.rng, self.size)
            patch = int(sheep.position.x), int(sheep.position.y)
            if day - self.last_grazed.get(patch, -100) > 25:
                self.last_grazed[patch] = day
                sheep.energy += 1.5
                sheep.mood = Mood.GRAZING
            else:
                sheep.mood = Mood.ROAMING
            if sheep.energy > 20:
                sheep.energy /= 2
                lambs.append(Sheep(sheep.position, sheep.velocity * -1, energy=sheep.energy))
        self.births += len(lambs)
        self.flock = [sheep for sheep in self.flock if sheep.energy > 0] + lambs


world = World(size=50, rng=random.Random(3))
for _ in range(100):
    world.flock.append(Sheep(Vector(world.rng.uniform(0, 50), world.rng.uniform(0, 50)), Vector(0.0, 0.0)))
for day in range(500):
    world.step(day)
print(len(world.flock), world.births, f"{sum(sheep.energy for sheep in world.flock):.3f}")
