/* trapeze run --tolerance */
#ifndef TRAPEZE_CLI_RUN_TOLERANCE_H
#define TRAPEZE_CLI_RUN_TOLERANCE_H

#include "host/cli/command.h"
#include "host/solver/run.h"

bool tolerance_is_asked(const Arguments *arguments);

/* Searches, runs and reports. The context of `options` is a Progress. Returns the exit status. */
int run_tolerance(const Arguments *arguments, const Case *c, const RunOptions *options,
                  Error *error);

#endif
