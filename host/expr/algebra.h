/* Symbolic work on expressions. All give NULL as the builders of expr.h do. */
#ifndef TRAPEZE_EXPR_ALGEBRA_H
#define TRAPEZE_EXPR_ALGEBRA_H

#include "host/expr/expr.h"

/* Unlike expr_binary, these take the number 0 to mean that a term is absent: 0·a is 0. */
const Expr *expr_sum(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_difference(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_product(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_quotient(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_negative(ExprPool *pool, const Expr *a);

/* With respect to a coordinate, the time or a field. A jump counts as flat; at a kink the result
 * lies between the slopes of the two sides. Noise and data count as constants. */
const Expr *expr_derivative(ExprPool *pool, const Expr *expr, const Expr *variable);

enum { MAX_DEGREE = 3 };

typedef struct {
    int degree; /* −1 if it is no polynomial, or one of a higher degree */
    const Expr *coefficients[MAX_DEGREE + 1]; /* the number 0 beyond the degree */
} Polynomial;

/* Writes `expr` as Σ coefficients[n]·variableⁿ. False only where there is no room. */
bool expr_polynomial(ExprPool *pool, const Expr *expr, const Expr *variable,
                     Polynomial *polynomial);

#endif
