/* One pool per test, and a scope with x, y, z, t and the fields u, v and λ. */
#ifndef TRAPEZE_TESTS_EXPR_FIXTURE_H
#define TRAPEZE_TESTS_EXPR_FIXTURE_H

#include <math.h>

#include "tests/support/plain_evaluation.h"
#include "tests/support/random_formula.h"

ExprPool *pool(void);

/* The text stands at line 3, column 10 of case.yaml. */
const Expr *try_parse(const char *text, Error *error);
const Expr *parse(const char *text);

#endif
