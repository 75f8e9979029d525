/* JSON values for what JSON cannot hold as it is. Each is NULL where there is no memory. */
#ifndef TRAPEZE_BASE_JSON_H
#define TRAPEZE_BASE_JSON_H

#include <jansson.h>

/* A number, or null for one that is not finite. */
json_t *json_finite(double value);

/* A string. In text that is not UTF-8, as a path may be, each byte beyond ASCII becomes "?". */
json_t *json_text(const char *text);

#endif
