#include <stdlib.h>

#include "host/expr/algebra.h"
#include "host/expr/walk.h"

static const Polynomial NO_POLYNOMIAL = {.degree = -1};

static Polynomial monomial(ExprPool *pool, const Expr *coefficient, int degree) {
    Polynomial result = {.degree = degree};
    for (int n = 0; n <= MAX_DEGREE; n++)
        result.coefficients[n] = n == degree ? coefficient : expr_number(pool, 0);
    return result;
}

static Polynomial multiply(ExprPool *pool, const Polynomial *a, const Polynomial *b) {
    if (a->degree < 0 || a->degree + b->degree > MAX_DEGREE)
        return NO_POLYNOMIAL;
    Polynomial result = monomial(pool, expr_number(pool, 0), a->degree + b->degree);
    for (int i = 0; i <= a->degree; i++)
        for (int j = 0; j <= b->degree; j++)
            result.coefficients[i + j] =
                expr_sum(pool, result.coefficients[i + j],
                         expr_product(pool, a->coefficients[i], b->coefficients[j]));
    return result;
}

static Polynomial raise(ExprPool *pool, const Polynomial *base, const Expr *exponent) {
    Polynomial result = *base;
    for (int n = 2; n <= MAX_DEGREE; n++) {
        result = multiply(pool, &result, base);
        if (expr_is_number(exponent, n))
            return result;
    }
    return NO_POLYNOMIAL;
}

/* For the operations that act on each coefficient by itself. */
static Polynomial combine(ExprPool *pool, const Expr *node, const Polynomial parts[3]) {
    Polynomial result = {0};
    for (int i = 0; i < expr_argument_count(node); i++)
        result.degree = parts[i].degree > result.degree ? parts[i].degree : result.degree;
    for (int n = 0; n <= MAX_DEGREE; n++) {
        const Expr *a = parts[0].coefficients[n], *b = parts[1].coefficients[n];
        result.coefficients[n] =
            node->operation == OP_ADD        ? expr_sum(pool, a, b)
            : node->operation == OP_SUBTRACT ? expr_difference(pool, a, b)
            : node->operation == OP_NEGATE   ? expr_negative(pool, a)
            : node->operation == OP_DIVIDE
                ? expr_quotient(pool, a, node->arguments[1])
                : expr_if(pool, node->arguments[0], b, parts[2].coefficients[n]);
    }
    return result;
}

static Polynomial expand(ExprPool *pool, const Expr *node, const Polynomial parts[3]) {
    if (parts[0].degree < 0 || parts[1].degree < 0 || parts[2].degree < 0)
        return NO_POLYNOMIAL;
    switch (node->operation) {
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
        return combine(pool, node, parts);
    case OP_MULTIPLY:
        return multiply(pool, &parts[0], &parts[1]);
    case OP_DIVIDE:
        return parts[1].degree == 0 ? combine(pool, node, parts) : NO_POLYNOMIAL;
    case OP_IF:
        return parts[0].degree == 0 ? combine(pool, node, parts) : NO_POLYNOMIAL;
    case OP_POW:
        return raise(pool, &parts[0], node->arguments[1]);
    default:
        return NO_POLYNOMIAL;
    }
}

bool expr_polynomial(ExprPool *pool, const Expr *expr, const Expr *variable,
                     Polynomial *polynomial) {
    ExprWalk walk;
    bool ok = expr_walk(&expr, 1, &walk) && variable;
    Polynomial *expanded = ok ? calloc((size_t)walk.count, sizeof *expanded) : NULL;
    *polynomial = NO_POLYNOMIAL;
    for (int n = 0; expanded && n < walk.count; n++) {
        const Expr *node = walk.nodes[n];
        Polynomial parts[3] = {0};
        for (int i = 0; i < expr_argument_count(node); i++)
            parts[i] = expanded[walk_position(&walk, node->arguments[i])];
        expanded[n] = node == variable              ? monomial(pool, expr_number(pool, 1), 1)
                      : node->uses & variable->uses ? expand(pool, node, parts)
                                                    : monomial(pool, node, 0);
        *polynomial = expanded[n];
    }
    ok = expanded != NULL;
    for (int n = 0; n <= MAX_DEGREE && polynomial->degree >= 0; n++)
        ok = ok && polynomial->coefficients[n];
    while (polynomial->degree > 0 &&
           expr_is_number(polynomial->coefficients[polynomial->degree], 0))
        polynomial->degree--;
    free(expanded);
    expr_walk_free(&walk);
    return ok;
}
