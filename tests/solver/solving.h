/* Solvers on the CPU, for the tests of this folder. */
#ifndef TRAPEZE_TESTS_SOLVER_SOLVING_H
#define TRAPEZE_TESTS_SOLVER_SOLVING_H

#include "host/solver/run.h"
#include "tests/support/support.h"

#define expect_ok(call) cr_assert(call, "%s", error.message)

static inline Solver *solver_of(const Case *c, int threads) {
    Error error;
    Solver *solver = NULL;
    SolverOptions options = {.backend = backend_cpu(), .threads = threads};
    expect_ok(solver_create(c, &options, &solver, &error));
    return solver;
}

static inline const double *phi_of(Solver *solver) {
    Error error;
    Snapshot snapshot;
    expect_ok(solver_fields(solver, false, &snapshot, &error));
    return snapshot.phi[0];
}

#endif
