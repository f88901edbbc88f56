"""Drawing the inputs for Monte Carlo (JCGM 101, 6.4), in blocks that each have their own stream."""

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.gum import special
from labtools.gum.distributions import normal_from_student, student_from_normal
from labtools.gum.inputs import Input
from labtools.gum.problem import Problem


def from_normal(quantity: Input, z: Array) -> Array:
    """Standard normal values, carried to the input's standardised shape by their quantiles."""
    shape = quantity.shape
    if not (quantity.is_student or shape.half_width):
        return shape.transform(z, quantity.parameter)
    if quantity.is_student:
        return student_from_normal(z, quantity.dof)
    return shape.transform(special.normal_cdf(z), quantity.parameter)


def to_normal(quantity: Input, x: Array) -> Array:
    """The inverse of `from_normal`, for a continuous shape. It is infinite beyond the ends."""
    if quantity.is_student:
        return normal_from_student(x, quantity.dof)
    assert quantity.shape.inverse
    found = quantity.shape.inverse(x, quantity.parameter)
    return np.asarray(special.normal_quantile(found)) if quantity.shape.half_width else found


class Sampler:
    """A block depends on the seed and its number alone, so threads may draw in any order."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.seed = seed
        self.exact = {q.name: np.float64(q.value) for q in problem.inputs if not q.u}
        uncertain = [i for i, quantity in enumerate(problem.inputs) if quantity.u]
        correlated = [
            i
            for i in uncertain
            if problem.inputs[i].data_set or np.count_nonzero(problem.correlation[i, uncertain]) > 1
        ]
        self.correlated = [problem.inputs[i] for i in correlated]
        self.independent = [problem.inputs[i] for i in uncertain if i not in correlated]
        # Unlike Cholesky's, the symmetric root exists for r = ±1 too.
        values, vectors = np.linalg.eigh(problem.correlation[np.ix_(correlated, correlated)])
        self.root = vectors * np.sqrt(np.where(values > 1e-13, values, 0)) @ vectors.T

    def buffer(self, size: int) -> Array:
        return np.empty((len(self.independent), size))

    def draw(self, block: int, buffer: Array) -> dict[str, Value]:
        """The inputs of one block of trials. They may live in `buffer`, which saves allocating."""
        stream = np.random.SeedSequence(self.seed, spawn_key=(block,))
        rng = np.random.Generator(np.random.SFC64(stream))
        size = buffer.shape[1]
        draws: dict[str, Value] = dict(self.exact)
        for quantity, row in zip(self.independent, buffer, strict=True):
            draws[quantity.name] = _draw_alone(quantity, rng, row)
        scales: dict[str, Array] = {}
        # einsum stays on this thread, where a matrix product would start threads of its own.
        normal = np.einsum(
            "ij,jk->ik", self.root, rng.standard_normal((len(self.correlated), size))
        )
        for quantity, z in zip(self.correlated, normal, strict=True):
            if quantity.data_set:
                if quantity.data_set not in scales:
                    chi_squared = rng.chisquare(quantity.dof, size)
                    scales[quantity.data_set] = np.sqrt(quantity.dof / chi_squared)
                standard = z * scales[quantity.data_set]
            else:
                standard = from_normal(quantity, z)
            draws[quantity.name] = quantity.value + quantity.u * standard
        return draws


def _draw_alone(quantity: Input, rng: np.random.Generator, row: Array) -> Array:
    shape = quantity.shape
    scale, centre = quantity.u, quantity.value
    if quantity.is_student:
        row = rng.standard_t(quantity.dof, len(row))
    elif shape.draw:
        row = shape.draw(rng, len(row), quantity.parameter)
    elif quantity.distribution == "rectangular":  # the commonest shape, so without temporaries
        rng.random(out=row)
        scale, centre = scale * 12**0.5, centre - scale * 3**0.5
    else:
        drawn = rng.random(out=row) if shape.half_width else rng.standard_normal(out=row)
        row = shape.transform(drawn, quantity.parameter)
    row *= scale
    if centre:
        row += centre
    return row
