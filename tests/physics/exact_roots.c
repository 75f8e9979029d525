#include "tests/physics/exact_roots.h"

#include <math.h>

static long double source(const Equation *equation, long double phi) {
    const long double *c = equation->coefficients;
    switch (equation->model) {
    case MODEL_AFFINE:
        return c[0] + c[1] * phi;
    case MODEL_LINEAR:
        return -c[0] * (phi - c[1]);
    case MODEL_DECAY:
        return -c[0] * phi;
    case MODEL_QUADRATIC:
        return -c[0] * (phi * phi - c[1] * phi + c[2]);
    case MODEL_LOGISTIC:
        return c[0] * phi * (1 - phi / c[1]);
    case MODEL_GOMPERTZ:
        return phi > 0 ? -c[0] * phi * logl(phi / c[1]) : 0;
    default:
        return c[0] * phi * (1 - phi * phi);
    }
}

static long double residual(const Equation *equation, long double phi) {
    return phi - source(equation, phi) / 2 - equation->sum;
}

typedef struct {
    long double low, high;
} Branch;

/* Where φ − Q/2 rises. */
static Branch branch_of(const Equation *equation) {
    const long double *c = equation->coefficients, far = 1e60L;
    long double lambda = c[0], fold = 0;
    switch (lambda == 0 ? MODEL_DECAY : equation->model) {
    case MODEL_QUADRATIC:
    case MODEL_LOGISTIC:
        fold =
            equation->model == MODEL_QUADRATIC ? c[1] / 2 - 1 / lambda : c[1] * (0.5L - 1 / lambda);
        return lambda > 0 ? (Branch){fold, far} : (Branch){-far, fold};
    case MODEL_GOMPERTZ:
        fold = fminl(far, c[1] * expl(-2 / lambda - 1));
        return lambda > 0 ? (Branch){fold, far} : (Branch){0, fold};
    case MODEL_ALLEN_CAHN:
        fold = lambda > 0 ? far : sqrtl((lambda - 2) / (3 * lambda));
        return (Branch){-fold, fold};
    default:
        return (Branch){-far, far};
    }
}

static long double sensitivity(const Equation *equation, long double phi) {
    const long double nudge = 1e-8L;
    long double push = fabsl(equation->sum);
    for (int i = 0; i < MAX_COEFFICIENTS; i++) {
        Equation nudged = *equation;
        nudged.coefficients[i] *= 1 + nudge;
        push += fabsl(source(&nudged, phi) - source(equation, phi)) / (2 * nudge);
    }
    long double step = nudge * (phi == 0 ? 1 : fabsl(phi));
    long double slope = (source(equation, phi + step) - source(equation, phi - step)) / (2 * step);
    return fabsl(phi) + push / fabsl(1 - slope / 2);
}

ExactRoot exact_root(const Equation *equation) {
    if (equation->model == MODEL_GOMPERTZ && equation->sum <= 0)
        return (ExactRoot){.exists = true, .phi = equation->sum};
    Branch branch = branch_of(equation);
    long double low = residual(equation, branch.low), high = residual(equation, branch.high);
    long double margin = fminl(fabsl(low), fabsl(high));
    ExactRoot root = {.exists = low < 0 && high > 0,
                      .marginal = margin < 1e-4L * fabsl(equation->sum)};
    for (int i = 0; root.exists && i < 500; i++) {
        root.phi = (branch.low + branch.high) / 2;
        long double here = residual(equation, root.phi);
        if (here == 0 || root.phi == branch.low || root.phi == branch.high)
            break;
        *(here < 0 ? &branch.low : &branch.high) = root.phi;
    }
    root.sensitivity = sensitivity(equation, root.phi);
    return root;
}
