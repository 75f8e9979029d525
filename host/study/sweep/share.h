/* Splitting the runs of a sweep into shares of about equal cost. */
#ifndef TRAPEZE_STUDY_SWEEP_SHARE_H
#define TRAPEZE_STUDY_SWEEP_SHARE_H

#include "host/study/sweep/plan.h"

/* Sorts the list by falling weight, and sets shares[i] to the share that list->runs[i] is in. The
 * split depends on the plan alone, so processes agree on it without talking. */
bool share_out(const Plan *plan, RunList *list, int share_count, int *shares, Error *error);

/* Leaves only the runs of one share in the list. */
bool share_keep(const Plan *plan, RunList *list, int share, int share_count, Error *error);

#endif
