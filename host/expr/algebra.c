#include "host/expr/algebra.h"

const Expr *expr_negative(ExprPool *pool, const Expr *a) {
    return expr_is_number(a, 0) ? a : expr_unary(pool, OP_NEGATE, a);
}

const Expr *expr_sum(ExprPool *pool, const Expr *a, const Expr *b) {
    if (!expr_is_number(a, 0) && expr_is_operation(b, OP_NEGATE))
        return expr_binary(pool, OP_SUBTRACT, a, b->arguments[0]);
    return expr_binary(pool, OP_ADD, a, b);
}

const Expr *expr_difference(ExprPool *pool, const Expr *a, const Expr *b) {
    if (expr_is_number(a, 0))
        return expr_negative(pool, b);
    if (expr_is_operation(b, OP_NEGATE))
        return expr_binary(pool, OP_ADD, a, b->arguments[0]);
    return expr_binary(pool, OP_SUBTRACT, a, b);
}

const Expr *expr_product(ExprPool *pool, const Expr *a, const Expr *b) {
    if (a && b && (expr_is_number(a, 0) || expr_is_number(b, 0)))
        return expr_number(pool, 0);
    if (expr_is_number(a, -1))
        return expr_negative(pool, b);
    if (expr_is_number(b, -1))
        return expr_negative(pool, a);
    return expr_binary(pool, OP_MULTIPLY, a, b);
}

const Expr *expr_quotient(ExprPool *pool, const Expr *a, const Expr *b) {
    return b && expr_is_number(a, 0) ? a : expr_binary(pool, OP_DIVIDE, a, b);
}
