/* Seeded random expressions that use the whole language and are finite for arguments near 1. */
#ifndef TRAPEZE_TESTS_RANDOM_FORMULA_H
#define TRAPEZE_TESTS_RANDOM_FORMULA_H

#include "tests/support/support.h"

/* `leaves` ends with NULL. Numbers are added to them. */
const char *random_formula(Random *random, const char *const *leaves, int depth);

#endif
