/* The labels of a case that CF's coordinates can take as units. */
#ifndef TRAPEZE_IO_CF_UNITS_H
#define TRAPEZE_IO_CF_UNITS_H

#include <stdbool.h>

/* The spelling that CF prefers, or NULL. Either label may be NULL. */
const char *cf_time_unit(const char *label);
bool cf_is_length(const char *label);

#endif
