/* Pictures of a result. Each function gives a file's bytes, which the caller frees. */
#ifndef TRAPEZE_PLOT_PICTURE_H
#define TRAPEZE_PLOT_PICTURE_H

#include "host/io/result_reader.h"
#include "host/plot/gnuplot.h"

/* One variable at one record: a curve, a map, or the three middle slices of a volume. */
bool plot_variable(ResultReader *reader, int variable, int64_t record, PictureFormat format,
                   Text *picture, Error *error);

#endif
