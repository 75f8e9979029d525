/* The functions and constants of the language. */
#ifndef TRAPEZE_EXPR_BUILTINS_H
#define TRAPEZE_EXPR_BUILTINS_H

#include "host/expr/expr.h"

typedef struct {
    const char *name;
    int arguments;
    Operation operation; /* OPERATION_COUNT for noise, which is a leaf */
} Function;

/* NULL if there is none of that name. */
const Function *builtin_function(const char *name);
bool builtin_constant(const char *name, double *value);

/* What to write in place of an unknown function, or NULL. */
const char *builtin_suggestion(const char *name);

#endif
