#include "host/plot/scale.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "host/plot/gnuplot.h"

/* Values closer than this share differ by round-off, which a picture should not magnify. */
static const double ROUND_OFF = 1e-12;

enum { LINE_PIXELS = 18, UPRIGHT_TICK_PIXELS = 45, LEAST_UPRIGHT_STEPS = 6, TICK_GAP_PIXELS = 20 };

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

/* Steps of 1, 2 or 5 times a power of ten, with as many digits as tell the labels apart. A tick
 * that misses an end by less than a pixel is kept, so that values from 1e-9 to 0.9999 show 0 and 1.
 */
static Ticks ticks_of(const Scale *scale, int pixels, double most_steps) {
    Ticks ticks = span_of(scale);
    double least_step = (ticks.high - ticks.low) / most_steps;
    double pixel = (ticks.high - ticks.low) / pixels;
    double power = pow(10, floor(log10(least_step))), factor = least_step / power;
    ticks.step = power * (factor <= 1 ? 1 : factor <= 2 ? 2 : factor <= 5 ? 5 : 10);
    ticks.first = (int64_t)ceil((ticks.low - pixel / 2) / ticks.step);
    ticks.last = (int64_t)floor((ticks.high + pixel / 2) / ticks.step);
    ticks.digits = (int)fmax(5, 2 + log10(fmax(fabs(ticks.low), fabs(ticks.high)) / ticks.step));
    return ticks;
}

/* Even a short colour bar gets two ticks, or it could not be read. */
static Ticks upright_ticks(const Scale *scale, int pixels) {
    double steps = fmin(LEAST_UPRIGHT_STEPS, (double)pixels / LINE_PIXELS);
    return ticks_of(scale, pixels, fmax(steps, (double)pixels / UPRIGHT_TICK_PIXELS));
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
        widest = MAX(length, widest);
    }
    return CHARACTER_PIXELS * (int)widest;
}

int scale_tick_width(const Scale *scale, int pixels) {
    Ticks ticks = upright_ticks(scale, pixels);
    return widest_label(&ticks);
}

void scale_append(Text *script, const char *axis, const Scale *scale, int pixels) {
    Ticks ticks = upright_ticks(scale, pixels);
    if (strcmp(axis, "x") == 0)
        ticks = ticks_of(scale, pixels,
                         fmax(2.5, (double)pixels / (widest_label(&ticks) + TICK_GAP_PIXELS)));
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
