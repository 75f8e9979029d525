/* A whole run: the time loop, with its result file and checkpoints. */
#ifndef TRAPEZE_SOLVER_RUN_H
#define TRAPEZE_SOLVER_RUN_H

#include <signal.h>

#include "host/solver/solver.h"

typedef struct {
    SolverOptions solver;
    const char *output;
    bool force, resume;
    /* Each may be NULL. */
    void (*warn)(void *context, const char *warning);
    void (*progress)(void *context, int64_t step, int64_t steps);
    void *context;
    const volatile sig_atomic_t
        *stop; /* a signal's number once the run should checkpoint and end */
} RunOptions;

typedef struct {
    int threads, ranks;
    int64_t step;              /* reached */
    int64_t resumed_from_step; /* or −1 */
    int stopped_by;            /* the signal, or 0 if the run came to its end */
    double seconds, mlups;
    FieldSummary fields[MAX_FIELDS];
} RunSummary;

/* Being stopped is no failure. */
bool run_case(const Case *c, const RunOptions *options, RunSummary *summary, Error *error);

#endif
