/* Refusing a formula of the case for its values. */
#ifndef TRAPEZE_LOWER_FORMULA_H
#define TRAPEZE_LOWER_FORMULA_H

#include "host/lower/sites.h"

/* Refuses the formula for the value that it has at a point. `demand` follows "it must be". */
void formula_refuse(const Formula *formula, double value, const char *point, const char *demand,
                    Error *error);

/* Why an expression could not be built: the pool is full, or else the memory is. */
void set_no_room(const Case *c, Error *error);
#define NO_ROOM(c, error) (set_no_room(c, error), false)

#endif
