#include "host/expr/algebra.h"
#include "host/expr/walk.h"
#include "tests/expr/fixture.h"

static const char *const leaves[] = {"u", "u", "v", "x", "t", NULL};

static double value_at(const Expr *expr, Variables variables, double shift) {
    variables.fields[0] += shift;
    return plain_value(expr, &variables);
}

/* Of fourth order. */
static double difference(const Expr *expr, Variables at, double h) {
    return (8 * (value_at(expr, at, h) - value_at(expr, at, -h)) - value_at(expr, at, 2 * h) +
            value_at(expr, at, -2 * h)) /
           (12 * h);
}

Test(derivative, agrees_with_finite_differences_on_random_trees) {
    enum { TREES = 3000 };
    Random random = {1};
    int compared = 0, sloped = 0;
    for (int tree = 0; tree < TREES; tree++) {
        const char *text = random_formula(&random, leaves, 3);
        const Expr *expr = parse(text), *slope = expr_derivative(pool(), expr, parse("u"));
        Variables at = {{random_between(&random, -1, 1)},
                        random_between(&random, -1, 1),
                        {random_between(&random, -2, 2), random_between(&random, -2, 2)}};
        double fine = difference(expr, at, 1e-4), coarse = difference(expr, at, 3e-4);
        double tolerance = 1e-7 * (1 + fabs(fine) + fabs(plain_value(expr, &at)));
        if (!(fabs(fine - coarse) < tolerance))
            continue; /* a kink or a jump lies between the points */
        cr_assert(slope && fabs(plain_value(slope, &at) - fine) < tolerance, "%s at u = %.17g",
                  text, at.fields[0]);
        compared++;
        sloped += fabs(fine) > 1e-3;
    }
    cr_expect(compared > TREES * 0.98 && sloped > TREES / 3, "%d, %d", compared, sloped);
}

Test(derivative, is_finite_where_the_function_is_flat_or_the_base_is_not_positive) {
    static const struct {
        const char *text;
        double u, slope;
    } rows[] = {
        {"u^3", -2, 12},
        {"u^2", 0, 0},
        {"u^v", -2, 12},
        {"u^x", 0, 0},
        {"x^u", 2, 0},
        {"sqrt(max(u, 0))", -1, 0},
        {"sqrt(max(0, u))", 0, 0},
        {"(3*max(u, 0))^0.5", -1, 0},
        {"sqrt(1 - min(u, 1))", 2, 0},
        {"if(u > 0, u*log(u), 0)", -1, 0},
        {"hypot(u, x)", 0, 0},
        {"abs(u)", 0, 0},
        {"u + log(x)", 1, 1},
        {"u*floor(u)", 2.5, 2},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        const Expr *slope = expr_derivative(pool(), parse(rows[i].text), parse("u"));
        cr_expect_eq(plain_value(slope, &(Variables){.fields = {rows[i].u, 3}}), rows[i].slope,
                     "%s", rows[i].text);
    }
}

/* As a tree this has 2^20000 leaves. */
Test(derivative, a_deep_shared_chain_takes_linear_time) {
    const Expr *u = parse("u"), *expr = u;
    for (int level = 0; level < 20000; level++)
        expr = expr_product(pool(), parse("0.5"), expr_sum(pool(), expr, expr));
    expr = expr_product(pool(), expr, expr);
    const Expr *slope = expr_derivative(pool(), expr, u);
    cr_expect(expr_is_number(expr_substitute(pool(), slope, u, parse("3")), 6));
    Polynomial polynomial;
    cr_assert(expr_polynomial(pool(), expr, u, &polynomial));
    cr_expect(polynomial.degree == 2 && expr_is_number(polynomial.coefficients[2], 1));
}

Test(polynomial, finds_the_degree_and_the_coefficients) {
    static const struct {
        const char *text;
        int degree;
        double coefficients[4]; /* at x = 2, v = 3 */
    } rows[] = {
        {"sin(0)*x + v", 0, {3}},
        {"x*(v - u)/4", 1, {1.5, -0.5}},
        {"if(x > 1, -u, v*u^2)", 2, {0, -1, 0}},
        {"x*u*(1 - u)*(u - v)", 3, {0, -6, 8, -2}},
        {"(u - x)^3", 3, {-8, 12, -6, 1}},
        {"u^2 - u*u + u", 1, {0, 1}},
        {"u^4", -1, {0}},
        {"u^2*u^2", -1, {0}},
        {"1/u", -1, {0}},
        {"u^x", -1, {0}},
        {"2^u", -1, {0}},
        {"abs(u)", -1, {0}},
        {"if(u, 1, 2)", -1, {0}},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        Polynomial found;
        cr_assert(expr_polynomial(pool(), parse(rows[i].text), parse("u"), &found));
        cr_assert_eq(found.degree, rows[i].degree, "%s", rows[i].text);
        for (int n = 0; n <= found.degree; n++)
            cr_expect_eq(plain_value(found.coefficients[n], &(Variables){{2}, 0, {NAN, 3}}),
                         rows[i].coefficients[n], "%s", rows[i].text);
    }
}
