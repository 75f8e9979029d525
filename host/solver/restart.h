/* A solver's whole state, to a checkpoint and back. Rank 0 alone touches the file. */
#ifndef TRAPEZE_SOLVER_RESTART_H
#define TRAPEZE_SOLVER_RESTART_H

#include "host/solver/solver.h"

bool restart_save(Solver *solver, const char *path, Error *error);

/* In place of `solver_start`. */
bool restart_load(Solver *solver, const char *path, Error *error);

#endif
