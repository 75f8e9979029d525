"""Solves cases/paper/finite_elements.yaml with FEniCS: fourth-order triangles on 25 x 25 squares.

    /usr/bin/python3 benchmarks/fenics.py OUTPUT.npz

It needs Debian's python3-dolfinx and python3-scipy. `scripts/reproduce finite-elements` calls it.
The output has `field`, at the end on 256 x 256 nodes, and `sections`, along x = 0.2 at `times`.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
import ufl
from dolfinx import fem, geometry, mesh
from mpi4py import MPI

DIVISIONS, DEGREE = 25, 4
DIFFUSIVITY = 2855 / (6 * 256**2)
RATE = 500 * DIFFUSIVITY
STEPS = 200
TIMES = [0.0, 0.2, 0.4, 1.0]
NODES, SECTION = 256, 0.2

# The third-order IMEX scheme ARS(4,4,3): diffusion is implicit, with 1/2 on the diagonal.
IMPLICIT = [[], [1 / 6], [-1 / 2, 1 / 2], [3 / 2, -3 / 2, 1 / 2]]
EXPLICIT = [[1 / 2], [11 / 18, 1 / 18], [5 / 6, -5 / 6, 1 / 2], [1 / 4, 7 / 4, 3 / 4, -7 / 4]]


def initial(x: np.ndarray) -> np.ndarray:
    waves = np.exp(np.sin(2 * np.pi * x[0])) - 2 * np.exp(np.sin(4 * np.pi * x[1]))
    return waves / (2 * np.e - 1 / np.e)


def periodic_extension(space: fem.FunctionSpace) -> scipy.sparse.csr_matrix:
    """Maps one unknown per point of the torus to all the degrees of freedom that lie there."""
    resolution = 10**7
    points = np.round(space.tabulate_dof_coordinates()[:, :2] * resolution) % resolution
    unknowns = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    assert unknowns.max() + 1 == (DIVISIONS * DEGREE) ** 2
    return scipy.sparse.csr_matrix((np.ones(len(points)), (np.arange(len(points)), unknowns)))


def assemble(form: ufl.Form, extension: scipy.sparse.csr_matrix) -> scipy.sparse.csr_matrix:
    matrix = fem.petsc.assemble_matrix(fem.form(form))
    matrix.assemble()
    return extension.T @ scipy.sparse.csr_matrix(matrix.getValuesCSR()[::-1]) @ extension


def stepper(phi: fem.Function) -> Callable[[], None]:
    """Returns the function that advances `phi` by one step."""
    space = phi.function_space
    extension = periodic_extension(space)
    trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
    mass = assemble(trial * test * ufl.dx, extension)
    diffusion = assemble(
        -DIFFUSIVITY / STEPS * ufl.dot(ufl.grad(trial), ufl.grad(test)) * ufl.dx, extension
    )
    reaction = fem.form(RATE / STEPS * phi * (1 - phi**2) * test * ufl.dx)
    solve = scipy.sparse.linalg.factorized((mass - diffusion / 2).tocsc())
    copies = extension.T @ np.ones(extension.shape[0])

    def step() -> None:
        start = mass @ (extension.T @ phi.x.array / copies)
        diffused: list[np.ndarray] = []
        reacted = []
        for implicit, explicit in zip(IMPLICIT, EXPLICIT, strict=True):
            reacted.append(extension.T @ fem.assemble_vector(reaction).array)
            terms = zip(implicit + explicit, diffused + reacted, strict=True)
            stage = solve(start + sum(weight * term for weight, term in terms))
            diffused.append(diffusion @ stage)
            phi.x.array[:] = extension @ stage

    return step


def evaluate(phi: fem.Function, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    domain = phi.function_space.mesh
    points = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    near = geometry.compute_collisions(geometry.BoundingBoxTree(domain, 2, padding=1e-9), points)
    cells = geometry.compute_colliding_cells(domain, near, points)
    return phi.eval(points, cells.array[cells.offsets[:-1]]).reshape(x.shape)


def main(output: str) -> None:
    domain = mesh.create_unit_square(MPI.COMM_SELF, DIVISIONS, DIVISIONS)
    phi = fem.Function(fem.FunctionSpace(domain, ("Lagrange", DEGREE)))
    phi.interpolate(initial)
    step = stepper(phi)
    nodes = np.arange(NODES) / NODES
    sections = []
    began = time.perf_counter()
    for done in range(STEPS + 1):
        if done / STEPS in TIMES:
            sections.append(evaluate(phi, np.full(NODES, SECTION), nodes))
        if done < STEPS:
            step()
    seconds = time.perf_counter() - began
    field = evaluate(phi, *np.meshgrid(nodes, nodes))
    np.savez(output, times=TIMES, sections=sections, field=field, seconds=seconds)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
