#include "host/expr/evaluate.h"
#include "host/expr/arithmetic.h"
#include "tests/expr/fixture.h"

static bool agree(double a, double b, double tolerance) {
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= tolerance;
}

Test(evaluate, the_host_and_the_kernels_agree_on_every_operation) {
    static const double values[] = {0,   -0.0, 0.5, -0.5,  1,        -1,        2,
                                    2.5, -3,   0.3, 1e300, HUGE_VAL, -HUGE_VAL, NAN};
    enum { COUNT = sizeof values / sizeof *values };
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++)
        for (int n = 0; n < COUNT * COUNT; n++) {
            double a = values[n % COUNT], b = values[n / COUNT], c = 7, host = 0;
            operate(operation, (const double *[]){&a, &b, &c}, &host, 1);
            cr_assert(agree(host, plain_operation(operation, a, b, c), 0), "operation %d of %g, %g",
                      operation, a, b);
        }
}

/* A row is longer than a strip, and not a multiple of one. */
enum { NX = 531, NY = 2, NZ = 2, POINTS = NX * NY * NZ, ROOTS = 3 };

Test(evaluate, rows_agree_with_plain_evaluation) {
    static const char *const leaves[] = {"x", "x", "y", "z", "t", "u", NULL};
    static double x[NX], y[NY] = {0.3, -0.7}, z[NZ] = {1.1, 0.2}, u[POINTS], values[ROOTS][POINTS];
    Random random = {2};
    for (int n = 0; n < POINTS; n++) {
        x[n % NX] = random_between(&random, -1, 1);
        u[n] = random_between(&random, -1, 1);
    }
    ExprPoints points = {{NX, NY, NZ}, {x, y, z}, .time = 0.4, .fields = {u}};
    for (int trial = 0; trial < 100; trial++) {
        const Expr *roots[ROOTS];
        for (int r = 0; r < ROOTS; r++)
            roots[r] = parse(random_formula(&random, leaves, 2 * r));
        ExprPlan *plan = expr_plan_create(roots, ROOTS);
        cr_assert(plan &&
                  expr_evaluate(plan, &points, (double *[]){values[0], values[1], values[2]}));
        int wrong = 0;
        for (int n = POINTS - 1; n >= 0; n -= 7)
            for (int r = 0; r < ROOTS; r++) {
                Variables at = {{x[n % NX], y[n / NX % NY], z[n / NX / NY]}, 0.4, {u[n]}};
                wrong += !agree(values[r][n], plain_value(roots[r], &at),
                                1e-11 * (1 + fabs(values[r][n])));
            }
        cr_assert_eq(wrong, 0, "trial %d", trial);
        expr_plan_free(plan);
    }
}

static double noise_at(const char *text, int64_t i, int64_t j, int64_t k) {
    const Expr *noise = parse(text);
    ExprPlan *plan = expr_plan_create(&noise, 1);
    double value = NAN;
    cr_assert(plan && expr_evaluate(plan, &(ExprPoints){{1, 1, 1}, .indices = {&i, &j, &k}},
                                    (double *[]){&value}));
    expr_plan_free(plan);
    return value;
}

/* The values are those of the Python lines in docs/expressions.md. */
Test(evaluate, noise_is_the_documented_hash) {
    cr_expect_eq(noise_at("noise(1)", 0, 0, 0), 0.21794812939959152);
    cr_expect_eq(noise_at("noise(3 + 4)", 3, 2, 1), 0.29932194477929863);
    cr_expect_eq(noise_at("noise(-0.5)", 5000000000, 0, 0), 0.9006342333399558);
    cr_expect_eq(parse("noise(-0)"), parse("noise(0)"));
}
