/* The numbers behind a picture. */
#ifndef TRAPEZE_PLOT_TABLE_H
#define TRAPEZE_PLOT_TABLE_H

#include "host/base/text.h"
#include "host/plot/view.h"

/* CSV with the columns time, the result's axes, and the variables; for the series, time and
 * NAME_integral, NAME_min and NAME_max. Each axis is thinned to at most `most_points`. */
bool table_of_view(ResultReader *reader, const View *view, int64_t most_points, Text *csv,
                   Error *error);

#endif
