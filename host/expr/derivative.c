#include <math.h>

#include "host/expr/algebra.h"
#include "host/expr/walk.h"

typedef struct {
    ExprPool *pool;
    const Expr *variable;
} Differentiation;

/* `slope` times or over `factor`. Where the slope is switched off the result is 0, whatever the
 * factor is: sqrt(max(a, 0)) is flat for a < 0, and not ∞·0. */
static const Expr *chain(ExprPool *pool, const Expr *slope, Operation operation,
                         const Expr *factor) {
    enum { MAX_SWITCHES = 4 };
    const Expr *switches[MAX_SWITCHES];
    int count = 0;
    while (count < MAX_SWITCHES && expr_is_operation(slope, OP_IF) &&
           (expr_is_number(slope->arguments[1], 0) || expr_is_number(slope->arguments[2], 0))) {
        switches[count++] = slope;
        slope = slope->arguments[expr_is_number(slope->arguments[1], 0) ? 2 : 1];
    }
    const Expr *result = operation == OP_DIVIDE ? expr_quotient(pool, slope, factor)
                                                : expr_product(pool, factor, slope);
    while (count-- > 0) {
        const Expr *const *arms = switches[count]->arguments;
        result = expr_is_number(arms[1], 0) ? expr_if(pool, arms[0], arms[1], result)
                                            : expr_if(pool, arms[0], result, arms[2]);
    }
    return result;
}

static const Expr *times(ExprPool *pool, const Expr *slope, const Expr *factor) {
    return chain(pool, slope, OP_MULTIPLY, factor);
}

static const Expr *over(ExprPool *pool, const Expr *slope, const Expr *divisor) {
    return chain(pool, slope, OP_DIVIDE, divisor);
}

static const Expr *square(ExprPool *pool, const Expr *a) {
    return expr_product(pool, a, a);
}

static const Expr *scaled(ExprPool *pool, double factor, const Expr *a) {
    return expr_product(pool, expr_number(pool, factor), a);
}

/* f′(a), from a and f = f(a), for the functions whose derivative is a factor. */
static const Expr *factor_of(ExprPool *pool, const Expr *f, const Expr *a) {
    const Expr *one = expr_number(pool, 1);
    switch (f->operation) {
    case OP_NEGATE:
        return expr_number(pool, -1);
    case OP_SIN:
        return expr_unary(pool, OP_COS, a);
    case OP_COS:
        return expr_negative(pool, expr_unary(pool, OP_SIN, a));
    case OP_TAN:
        return expr_sum(pool, one, square(pool, f));
    case OP_SINH:
        return expr_unary(pool, OP_COSH, a);
    case OP_COSH:
        return expr_unary(pool, OP_SINH, a);
    case OP_TANH:
        return expr_difference(pool, one, square(pool, f));
    case OP_SECH:
        return expr_negative(pool, expr_product(pool, f, expr_unary(pool, OP_TANH, a)));
    case OP_EXP:
        return f;
    case OP_EXPM1:
        return expr_sum(pool, f, one);
    case OP_ERF:
    case OP_ERFC:
        return scaled(pool, f->operation == OP_ERF ? M_2_SQRTPI : -M_2_SQRTPI,
                      expr_unary(pool, OP_EXP, expr_negative(pool, square(pool, a))));
    case OP_ABS:
        return expr_unary(pool, OP_SIGN, a);
    default: /* comparisons, logic and steps */
        return expr_number(pool, 0);
    }
}

static const Expr *derive_function(ExprPool *pool, const Expr *f, const Expr *da) {
    const Expr *a = f->arguments[0], *one = expr_number(pool, 1);
    switch (f->operation) {
    case OP_ASIN:
    case OP_ACOS:
        return over(pool, f->operation == OP_ASIN ? da : times(pool, da, expr_number(pool, -1)),
                    expr_unary(pool, OP_SQRT, expr_difference(pool, one, square(pool, a))));
    case OP_ATAN:
        return over(pool, da, expr_sum(pool, one, square(pool, a)));
    case OP_LOG:
        return over(pool, da, a);
    case OP_LOG1P:
        return over(pool, da, expr_sum(pool, one, a));
    case OP_LOG10:
        return over(pool, da, scaled(pool, M_LN10, a));
    case OP_SQRT:
        return over(pool, da, scaled(pool, 2, f));
    case OP_CBRT:
        return over(pool, da, scaled(pool, 3, square(pool, f)));
    default:
        return times(pool, da, factor_of(pool, f, a));
    }
}

/* The base's part has no logarithm, so that it holds for a negative base. */
static const Expr *derive_power(ExprPool *pool, const Expr *f, const Expr *da, const Expr *db) {
    const Expr *a = f->arguments[0], *b = f->arguments[1], *zero = expr_number(pool, 0);
    const Expr *lower =
        expr_binary(pool, OP_POW, a, expr_difference(pool, b, expr_number(pool, 1)));
    const Expr *by_base = expr_if(pool, b, expr_product(pool, b, lower), zero);
    if (expr_is_number(db, 0))
        return times(pool, da, by_base);
    const Expr *by_exponent =
        expr_if(pool, a, expr_product(pool, f, expr_unary(pool, OP_LOG, a)), zero);
    return expr_sum(pool, times(pool, da, by_base), times(pool, db, by_exponent));
}

/* At a tie the flat side wins. */
static const Expr *derive_extreme(ExprPool *pool, const Expr *f, const Expr *const slopes[3]) {
    int tied = expr_is_number(slopes[0], 0) ? 0 : 1, other = 1 - tied;
    int smaller = f->operation == OP_MIN ? other : tied;
    const Expr *other_wins =
        expr_binary(pool, OP_LESS, f->arguments[smaller], f->arguments[1 - smaller]);
    return expr_if(pool, other_wins, slopes[other], slopes[tied]);
}

static const Expr *derive_operation(ExprPool *pool, const Expr *f, const Expr *const slopes[3]) {
    const Expr *a = f->arguments[0], *b = f->arguments[1], *da = slopes[0], *db = slopes[1];
    switch (f->operation) {
    case OP_ADD:
        return expr_sum(pool, da, db);
    case OP_SUBTRACT:
        return expr_sum(pool, da, times(pool, db, expr_number(pool, -1)));
    case OP_MULTIPLY:
        return expr_sum(pool, times(pool, da, b), times(pool, db, a));
    case OP_DIVIDE:
        return over(pool, expr_difference(pool, da, times(pool, db, f)), b);
    case OP_POW:
        return derive_power(pool, f, da, db);
    case OP_IF:
        return expr_if(pool, a, slopes[1], slopes[2]);
    case OP_MIN:
    case OP_MAX:
        return derive_extreme(pool, f, slopes);
    case OP_ATAN2:
        return over(pool, expr_difference(pool, times(pool, da, b), times(pool, db, a)),
                    expr_sum(pool, square(pool, a), square(pool, b)));
    case OP_HYPOT:
        return expr_if(pool, f,
                       over(pool, expr_sum(pool, times(pool, da, a), times(pool, db, b)), f),
                       expr_number(pool, 0));
    case OP_MOD:
        return expr_difference(
            pool, da, times(pool, db, expr_unary(pool, OP_FLOOR, expr_quotient(pool, a, b))));
    default:
        return derive_function(pool, f, da);
    }
}

static const Expr *derive_node(void *context, const Expr *node, const Expr *const slopes[3]) {
    const Differentiation *by = context;
    if (node->kind == EXPR_OPERATION && node->uses & by->variable->uses)
        return derive_operation(by->pool, node, slopes);
    return expr_number(by->pool, node == by->variable ? 1 : 0);
}

const Expr *expr_derivative(ExprPool *pool, const Expr *expr, const Expr *variable) {
    Differentiation by = {pool, variable};
    return variable && expr_rewrite(&expr, 1, derive_node, &by) ? expr : NULL;
}
