/* A case on a back end, ready to be stepped. It writes no file. */
#ifndef TRAPEZE_SOLVER_SOLVER_H
#define TRAPEZE_SOLVER_SOLVER_H

#include "host/case/case.h"
#include "kernels/backend.h"

typedef enum { BACKEND_AUTO, BACKEND_CPU, BACKEND_CUDA } BackendChoice;

/* `reason` gets a line such as "using the CPU (AVX2): no CUDA driver". CUDA never falls back. */
bool solver_choose_backend(BackendChoice choice, const Backend **backend, char reason[512],
                           Error *error);

typedef struct {
    const Backend *backend;
    int threads; /* 0 takes machine_threads() */
    int depth;   /* as in BackendOptions */
    int64_t tile[2];
    struct Ranks *ranks; /* NULL for one process */
} SolverOptions;

typedef struct {
    double min, max, mean, integral;
    bool has_error;
    double l2_error, max_error;
} FieldSummary;

typedef struct Solver Solver;

/* Surveys the case and sets the initial state. The case outlives the solver. Solvers of different
 * cases may work on different threads at once. */
bool solver_create(const Case *c, const SolverOptions *options, Solver **solver, Error *error);
void solver_free(Solver *solver);

/* A blow-up or a missing root fails, naming the field, step, time, place and remedy. */
bool solver_advance(Solver *solver, int64_t steps, Error *error);

int64_t solver_step(const Solver *solver);
double solver_seconds(const Solver *solver); /* spent stepping */

/* φ, and Q·Δt if asked for, at the present step; valid until the next call on the solver. */
bool solver_fields(Solver *solver, bool source, Snapshot *snapshot, Error *error);

/* One summary per field at the present step, with errors where the field has `exact`. */
bool solver_summarise(Solver *solver, FieldSummary summaries[MAX_FIELDS], Error *error);

#endif
