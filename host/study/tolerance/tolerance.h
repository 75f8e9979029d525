/* Runs a case on a cheap lattice whose L2 error at the end is within a tolerance.
 * docs/tolerance.md explains the method. */
#ifndef TRAPEZE_STUDY_TOLERANCE_H
#define TRAPEZE_STUDY_TOLERANCE_H

#include "host/solver/run.h"

#define TOLERANCE_DEFAULT_WORK 1e12

typedef struct {
    double error;                                  /* that each field may have */
    double most_work;                              /* nodes × steps of the chosen run */
    void (*note)(void *context, const char *line); /* gets the run's context; may be NULL */
} Tolerance;

typedef struct {
    Case *chosen; /* the caller frees it; NULL if a signal stopped the search */
    RunSummary summary;
    double estimates[MAX_FIELDS]; /* of the L2 error, margins included */
    int search_runs;              /* these three cover all but the chosen run */
    double search_work, search_seconds;
} ToleranceOutcome;

/* The output appears only once its error is confirmed. A tolerance out of reach is refused, with
 * the one that can be met. `exact` plays no part. Being stopped is no failure. */
bool run_to_tolerance(const Case *c, const Tolerance *tolerance, const RunOptions *options,
                      ToleranceOutcome *outcome, Error *error);

#endif
