/* An axis or a colour bar: what it spans, and where its ticks go. */
#ifndef TRAPEZE_PLOT_SCALE_H
#define TRAPEZE_PLOT_SCALE_H

#include <stdint.h>

#include "host/base/text.h"

enum { LABEL_SIZE = 256, CHARACTER_PIXELS = 9 };

typedef struct {
    char label[LABEL_SIZE];
    double low, high;
    bool padded; /* leaves a little room at both ends, for curves */
} Scale;

/* Spans nothing yet. The units may be NULL. */
Scale scale_named(const char *name, const char *units);

/* Widens the scale to hold the values that are finite. */
void scale_include(Scale *scale, const double *values, int64_t count);

/* The pixels taken by the widest tick label of an upright scale of this length. */
int scale_tick_width(const Scale *scale, int pixels);

/* Sets the range, ticks and label of gnuplot's axis "x", "y" or "cb". */
void scale_append(Text *script, const char *axis, const Scale *scale, int pixels);

#endif
