/* One run of a sweep, from its checkpoint if it has one, to its record. */
#ifndef TRAPEZE_STUDY_SWEEP_ATTEMPT_H
#define TRAPEZE_STUDY_SWEEP_ATTEMPT_H

#include <signal.h>

#include "host/solver/solver.h"
#include "host/study/sweep/folder.h"

typedef struct {
    SolverOptions solver;
    const volatile sig_atomic_t *stop;
    void (*progress)(void *context, int64_t step);
    void (*failed)(void *context, const char *cause);
    void *context;
} AttemptOptions;

/* The caller holds the run's claim. A run that fails gets a record with the cause, and one that is
 * stopped a checkpoint; this fails only if the record cannot be written. */
bool attempt_run(const Folder *folder, int run, const AttemptOptions *options, Error *error);

#endif
