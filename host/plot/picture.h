/* Pictures of a result. Each function gives a file's bytes, which the caller frees. */
#ifndef TRAPEZE_PLOT_PICTURE_H
#define TRAPEZE_PLOT_PICTURE_H

#include "host/plot/gnuplot.h"
#include "host/plot/view.h"

/* In a GIF each record is a frame. Otherwise each is a map of its own, or one more curve. */
bool plot_view(ResultReader *reader, const View *view, PictureFormat format, Text *picture,
               Error *error);

/* One variable at one record: a curve, a map, or the three middle slices of a volume. */
bool plot_variable(ResultReader *reader, int variable, int64_t record, PictureFormat format,
                   Text *picture, Error *error);

#endif
