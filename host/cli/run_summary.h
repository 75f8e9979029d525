/* What `trapeze run` prints when it has come to its end. */
#ifndef TRAPEZE_CLI_RUN_SUMMARY_H
#define TRAPEZE_CLI_RUN_SUMMARY_H

#include <jansson.h>

#include "host/solver/run.h"

/* NULL where there is no memory. */
json_t *run_summary_json(const Case *c, const RunOptions *options, const RunSummary *summary);
void run_summary_print(const Case *c, const RunOptions *options, const RunSummary *summary);

#endif
