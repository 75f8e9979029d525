/* Expressions evaluated node by node with the kernels' own operations, as a reference. */
#ifndef TRAPEZE_TESTS_PLAIN_EVALUATION_H
#define TRAPEZE_TESTS_PLAIN_EVALUATION_H

#include "host/expr/expr.h"

typedef struct {
    double position[3], time, fields[MAX_FIELDS];
} Variables;

double plain_operation(Operation operation, double a, double b, double c);

/* For small trees with no noise and no data. */
double plain_value(const Expr *expr, const Variables *variables);

#endif
