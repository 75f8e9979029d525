/* What to show of a result, as a picture or as a table. */
#ifndef TRAPEZE_PLOT_VIEW_H
#define TRAPEZE_PLOT_VIEW_H

#include "host/plot/section.h"

typedef struct {
    int variable_count;
    int variables[2 * MAX_FIELDS];
    int64_t record_count;
    const int64_t *records; /* ascending */
    Cut cut;
    bool series; /* the integral, minimum and maximum, instead of the values */
    bool has_range;
    double range[2]; /* of the values shown; by default they all fit */
} View;

enum { MAX_CUTS = 3 };

/* Whether it shows numbers against time: the series, or the values at one point. */
bool view_is_history(const ResultInfo *info, const View *view);

/* The view's own cut, or for a whole volume the three planes through its middle node. */
int view_cuts(const ResultInfo *info, const View *view, Cut cuts[MAX_CUTS]);

/* These give a number for each of the view's records, or NULL with the error set. The history is
 * one of the series if the view shows them, and the value at its point otherwise. */
const double *view_times(const ResultInfo *info, const View *view, Arena *arena, Error *error);
const double *view_history(ResultReader *reader, const View *view, int variable, Series series,
                           Arena *arena, Error *error);

#endif
