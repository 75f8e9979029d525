#include "host/plot/scale.h"

#include <math.h>
#include <string.h>

#include "host/plot/gnuplot.h"

/* Values closer than this share differ by round-off, which a picture should not magnify. */
static const double ROUND_OFF = 1e-12;

enum { UPRIGHT_TICK_PIXELS = 45, TICK_GAP_PIXELS = 30 };

/* Ticks stand at first·step to last·step. */
typedef struct {
    double low, high, step;
    int64_t first, last;
    int digits;
} Ticks;

Scale scale_named(const char *name, const char *units) {
    Scale scale = {.low = INFINITY, .high = -INFINITY};
    if (units && *units && strcmp(units, "1") != 0)
        text_format(scale.label, sizeof scale.label, "%s (%s)", name, units);
    else
        text_format(scale.label, sizeof scale.label, "%s", name);
    return scale;
}

void scale_include(Scale *scale, const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        if (isfinite(values[i]) && values[i] < scale->low)
            scale->low = values[i];
        if (isfinite(values[i]) && values[i] > scale->high)
            scale->high = values[i];
    }
}

/* gnuplot needs an interval that is not empty, and whose length is finite. */
static Ticks span_of(const Scale *scale) {
    double low = fmin(fmax(scale->low, -1e300), 1e300),
           high = fmax(fmin(scale->high, 1e300), -1e300);
    double magnitude = fmax(fabs(low), fabs(high)), room = scale->padded ? 0.04 * (high - low) : 0;
    if (low > high || magnitude < 1e-290)
        return (Ticks){.low = -1, .high = 1};
    if (high - low <= ROUND_OFF * magnitude)
        room = 0.1 * magnitude;
    return (Ticks){.low = low - room, .high = high + room};
}

/* Steps of 1, 2 or 5 times a power of ten, with as many digits as tell the labels apart. */
static Ticks ticks_of(const Scale *scale, int pixels, int tick_pixels) {
    Ticks ticks = span_of(scale);
    double least_step = (ticks.high - ticks.low) * fmin((double)tick_pixels / pixels, 0.4);
    double power = pow(10, floor(log10(least_step))), factor = least_step / power;
    ticks.step = power * (factor <= 1 ? 1 : factor <= 2 ? 2 : factor <= 5 ? 5 : 10);
    ticks.first = (int64_t)ceil(ticks.low / ticks.step - 1e-9);
    ticks.last = (int64_t)floor(ticks.high / ticks.step + 1e-9);
    ticks.digits = (int)fmax(5, 2 + log10(fmax(fabs(ticks.low), fabs(ticks.high)) / ticks.step));
    return ticks;
}

static ShortText tick_label(const Ticks *ticks, int64_t tick) {
    ShortText label;
    text_format(label.text, sizeof label.text, "%.*g", ticks->digits, (double)tick * ticks->step);
    return label;
}

static int widest_label(const Ticks *ticks) {
    size_t widest = 1;
    for (int64_t tick = ticks->first; tick <= ticks->last; tick++) {
        size_t length = strlen(tick_label(ticks, tick).text);
        widest = length > widest ? length : widest;
    }
    return CHARACTER_PIXELS * (int)widest;
}

int scale_tick_width(const Scale *scale, int pixels) {
    Ticks ticks = ticks_of(scale, pixels, UPRIGHT_TICK_PIXELS);
    return widest_label(&ticks);
}

void scale_append(Text *script, const char *axis, const Scale *scale, int pixels) {
    int tick_pixels = strcmp(axis, "x") == 0 ? scale_tick_width(scale, pixels) + TICK_GAP_PIXELS
                                             : UPRIGHT_TICK_PIXELS;
    Ticks ticks = ticks_of(scale, pixels, tick_pixels);
    /* With an exponent, a whole number is not read as one of gnuplot's integers. */
    text_append(script, "set %srange [%.17e:%.17e]\nset %stics (", axis, ticks.low, ticks.high,
                axis);
    for (int64_t tick = ticks.first; tick <= ticks.last; tick++)
        text_append(script, "%s'%s' %.17e", tick > ticks.first ? ", " : "",
                    tick_label(&ticks, tick).text,
                    fmin(fmax((double)tick * ticks.step, ticks.low), ticks.high));
    text_append(script, ")\nset %slabel", axis);
    gnuplot_append_string(script, " ", scale->label, "\n");
}
