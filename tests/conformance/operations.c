/* Every operation of the language, evaluated by the back end, against the host's libm. */
#include <float.h>

#include "tests/conformance/cases.h"
#include "tests/conformance/plain_formulas.h"
#include "tests/conformance/plain_scheme.h"

/* Arguments are fields, so that nothing can be worked out before the kernel runs. `a` and `b` hold
 * zeros, ties, halves and both signs; `p` is positive; `s` lies between −1 and 1. All are exact in
 * single precision. With Δt = 1, a field's Q·Δt is the operation's value. */
static const char arguments[] = "domain: {size: [21, 5], nodes: [21, 5]}\n"
                                "time: {end: 1, steps: 1}\n"
                                "fields:\n"
                                "  a: {immobile: true, initial: (x - 10)/4}\n"
                                "  b: {immobile: true, initial: (y - 2)*0.75}\n"
                                "  p: {immobile: true, initial: (1 + x*x*y)/64}\n"
                                "  s: {immobile: true, initial: (3*x + y - 32)/64}\n";

enum { A, B, P, S, ARGUMENT_COUNT, BATCH = MAX_FIELDS - ARGUMENT_COUNT };

typedef struct {
    const char *text;
    int arguments[3];
} Use;

static const Use uses[OPERATION_COUNT] = {
    [OP_ADD] = {"a + b", {A, B}},
    [OP_SUBTRACT] = {"a - b", {A, B}},
    [OP_MULTIPLY] = {"a*b", {A, B}},
    [OP_DIVIDE] = {"a/p", {A, P}},
    [OP_NEGATE] = {"-a", {A}},
    [OP_LESS] = {"a < b", {A, B}},
    [OP_LESS_EQUAL] = {"b >= a", {A, B}},
    [OP_EQUAL] = {"a == b", {A, B}},
    [OP_NOT_EQUAL] = {"a != b", {A, B}},
    [OP_AND] = {"a and b", {A, B}},
    [OP_OR] = {"a or b", {A, B}},
    [OP_NOT] = {"not a", {A}},
    [OP_IF] = {"if(b, a, p)", {B, A, P}},
    [OP_SIN] = {"sin(p)", {P}},
    [OP_COS] = {"cos(p)", {P}},
    [OP_TAN] = {"tan(a)", {A}},
    [OP_ASIN] = {"asin(s)", {S}},
    [OP_ACOS] = {"acos(s)", {S}},
    [OP_ATAN] = {"atan(a)", {A}},
    [OP_ATAN2] = {"atan2(a, b)", {A, B}},
    [OP_SINH] = {"sinh(a)", {A}},
    [OP_COSH] = {"cosh(a)", {A}},
    [OP_TANH] = {"tanh(a)", {A}},
    [OP_SECH] = {"sech(a)", {A}},
    [OP_EXP] = {"exp(a)", {A}},
    [OP_EXPM1] = {"expm1(s)", {S}},
    [OP_LOG] = {"log(p)", {P}},
    [OP_LOG1P] = {"log1p(s)", {S}},
    [OP_LOG10] = {"log10(p)", {P}},
    [OP_SQRT] = {"sqrt(p)", {P}},
    [OP_CBRT] = {"cbrt(a)", {A}},
    [OP_POW] = {"p^a", {P, A}},
    [OP_HYPOT] = {"hypot(a, b)", {A, B}},
    [OP_ERF] = {"erf(a)", {A}},
    [OP_ERFC] = {"erfc(a)", {A}},
    [OP_ABS] = {"abs(a)", {A}},
    [OP_SIGN] = {"sign(a)", {A}},
    [OP_FLOOR] = {"floor(a)", {A}},
    [OP_CEIL] = {"ceil(a)", {A}},
    [OP_ROUND] = {"round(a)", {A}},
    [OP_MOD] = {"mod(a, p)", {A, P}},
    [OP_MIN] = {"min(a, b)", {A, B}},
    [OP_MAX] = {"max(a, b)", {A, B}},
};

static void expect_operation(const Solution *solution, int field, int operation, double tolerance) {
    const int *from = uses[operation].arguments;
    for (int64_t node = 0; node < solution->count; node++) {
        double a = solution->phi[from[0]][node];
        double b = solution->phi[from[1]][node];
        double expected =
            (double)plain_operation((Operation)operation, a, b, solution->phi[from[2]][node]);
        cr_assert(fabs(solution->phi[field][node] - expected) <= tolerance * fabs(expected),
                  "%s of %g and %g is %.17g, not %.17g", uses[operation].text, a, b,
                  solution->phi[field][node], expected);
    }
}

static void expect_operations(const char *changes, double tolerance) {
    for (int first = 0; first < OPERATION_COUNT; first += BATCH) {
        int count = OPERATION_COUNT - first < BATCH ? OPERATION_COUNT - first : BATCH;
        const char *text = arguments;
        for (int i = 0; i < count; i++) {
            cr_assert(uses[first + i].text, "operation %d has no test", first + i);
            text = formatted("%s  f%d: {immobile: true, initial: 0, source: '%s'}\n", text, i,
                             uses[first + i].text);
        }
        Solution solution = simulate(text, changes);
        for (int i = 0; i < count; i++)
            expect_operation(&solution, ARGUMENT_COUNT + i, first + i, tolerance);
    }
}

Test(operations, in_double_precision) {
    expect_operations("", 8 * DBL_EPSILON);
}

Test(operations, in_single_precision) {
    expect_operations("scheme.precision=single", 8 * FLT_EPSILON);
}

Test(operations, inside_the_implicit_solve) {
    expect_plain_result(
        PROBE_CASE,
        "time={end: 0.05, steps: 4};" SOURCE
        "sin(phi) + cos(phi) - tan(phi) + asin(phi/2) - acos(phi/3) + atan(phi) + atan2(phi, 2)"
        " - sinh(phi) + cosh(phi) + tanh(phi) + sech(phi) - exp(phi) - expm1(phi) - log(phi)"
        " + log1p(phi) - log10(phi) + sqrt(phi) - cbrt(phi) - phi^1.7 - 2^phi + phi^phi"
        " + phi^-2/50 - hypot(phi, 0.3) + erf(phi) + 2*erfc(phi) - mod(phi + 4, 3)",
        1e-12);
}

Test(operations, the_branch_not_taken_may_be_undefined) {
    expect_plain_result(PROBE_CASE,
                        "time={end: 0.05, steps: 4};" SOURCE
                        "if(phi > 0.5, -(phi - 0.5)^2*log(phi - 0.5), sqrt(0.5 - phi)^5)",
                        1e-12);
}
