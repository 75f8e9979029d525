/* The cheapest way to an error, in a sweep over both the nodes and the steps. */
#ifndef TRAPEZE_STUDY_REPORT_LANDSCAPE_H
#define TRAPEZE_STUDY_REPORT_LANDSCAPE_H

#include "host/study/sweep/results.h"

/* The errors 10^n for n from `coarsest` down to `finest`; none if finest > coarsest. */
typedef struct {
    int coarsest, finest;
} Decades;

/* Those that some run misses and some pair reaches; none if the sweep is no landscape. */
Decades landscape_decades(const Results *results, int field);

/* The cheapest run whose error is at most 10^decade, there and with any more steps on the same
 * nodes: errors of space and time can cancel by luck. NO_RUN if there is none. */
int landscape_cheapest(const Results *results, int series, int field, int decade);

/* The least cost at which any series reaches 10^decade, or infinity. */
double landscape_least_cost(const Results *results, int field, int decade);

#endif
