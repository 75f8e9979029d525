#include "tests/expr/fixture.h"

ExprPool *pool(void) {
    static ExprPool *the_pool;
    if (!the_pool)
        the_pool = expr_pool_create();
    cr_assert(the_pool);
    return the_pool;
}

static const Expr *resolve(void *context, const char *name, const Place *place, Error *error) {
    (void)context;
    static const char *const names[] = {"x", "y", "z", "t", "u", "v", "λ"};
    for (int i = 0; i < 7; i++)
        if (strcmp(name, names[i]) == 0)
            return i < 3   ? expr_leaf(pool(), EXPR_COORDINATE, i)
                   : i > 3 ? expr_leaf(pool(), EXPR_FIELD, i - 4)
                           : expr_leaf(pool(), EXPR_TIME, 0);
    if (strcmp(name, "endless") == 0)
        return try_parse("1 + endless", error);
    error_set(error, STATUS_BAD_INPUT, place, "unknown name \"%s\"", name);
    return NULL;
}

const Expr *try_parse(const char *text, Error *error) {
    return expr_parse(pool(), text, &(Place){"case.yaml", 3, 10}, &(ExprScope){resolve, NULL},
                      error);
}

const Expr *parse(const char *text) {
    static Error error;
    const Expr *expr = try_parse(text, &error);
    cr_assert(expr, "%s", error.message);
    return expr;
}
