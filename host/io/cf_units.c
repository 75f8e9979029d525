#include "host/io/cf_units.h"

#include <stddef.h>
#include <string.h>

static bool is_among(const char *label, const char *const *spellings) {
    for (; label && *spellings; spellings++)
        if (strcmp(label, *spellings) == 0)
            return true;
    return false;
}

const char *cf_time_unit(const char *label) {
    static const char *const units[][6] = {
        {"picoseconds", "picosecond", "ps"},
        {"nanoseconds", "nanosecond", "ns"},
        {"microseconds", "microsecond", "us", "µs", "μs"},
        {"milliseconds", "millisecond", "ms"},
        {"seconds", "second", "sec", "s"},
        {"minutes", "minute", "min"},
        {"hours", "hour", "hr", "h"},
        {"days", "day", "d"},
        {"weeks", "week"},
        {"months", "month"},
        {"years", "year", "yr"},
    };
    for (size_t unit = 0; unit < sizeof units / sizeof *units; unit++)
        if (is_among(label, units[unit]))
            return units[unit][0];
    return NULL;
}

bool cf_is_length(const char *label) {
    static const char *const lengths[] = {"km",     "m",  "metre",    "metres", "meter", "meters",
                                          "dm",     "cm", "mm",       "um",     "µm",    "μm",
                                          "micron", "nm", "angstrom", "in",     "ft",    NULL};
    return is_among(label, lengths);
}
