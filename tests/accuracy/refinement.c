/* Orders of convergence away from walls. */
#include "tests/accuracy/orders.h"
#include "tests/conformance/cases.h"

/* At the nodes that the two share. */
static double l2_difference(const Solution *coarse, const Solution *fine) {
    double squares = 0;
    for (int64_t y = 0; y < coarse->nodes[1]; y++)
        for (int64_t x = 0; x < coarse->nodes[0]; x++)
            squares += pow(value_at(coarse, 0, x, y, 0) - value_at(fine, 0, 2 * x, 2 * y, 0), 2);
    return sqrt(squares / (double)coarse->count);
}

/* Each level of the paper's case is compared with the next. */
static double acoustic_order(const char *label, const char *changes, int coarsest) {
    const int sizes[LEVELS] = {coarsest, 2 * coarsest, 4 * coarsest};
    double errors[LEVELS];
    Solution coarse = simulate(PAPER_CASE, formatted("%s; T=L/4; L=%d", changes, coarsest));
    for (int level = 0; level < LEVELS; level++) {
        Solution fine =
            simulate(PAPER_CASE, formatted("%s; T=L/4; L=%d", changes, 2 * sizes[level]));
        errors[level] = l2_difference(&coarse, &fine);
        coarse = fine;
    }
    return fitted_order(formatted("acoustic, %s", label), sizes, errors);
}

/* On one axis, where the paper's finest lattices are cheap, and with a positive field. */
static double model_order(const char *model, const char *integration) {
    return acoustic_order(formatted("%.*s, %s", (int)strcspn(model, ","), model, integration),
                          formatted("domain={size: [1], nodes: [L]}; velocity=[Pe*Fo];"
                                    "fields.phi.initial=exp(sin(2*pi*x) + sin(4*pi*x))/4;"
                                    "scheme.integration=%s;" SOURCE "{rate: rate, model: %s}",
                                    integration, model),
                          512);
}

static const char *const models[] = {"linear, target: 0.5",     "decay",
                                     "quadratic, b: 1, c: 0.1", "logistic, capacity: 2",
                                     "gompertz, capacity: 2",   "allen-cahn"};

Test(refinement, every_model_is_of_second_order) {
    for (int i = 0; i < COUNT(models); i++) {
        double order = model_order(models[i], "trapezoidal");
        cr_expect(order >= 1.9 && order < 2.3, "%s: order %.2f", models[i], order);
    }
}

Test(refinement, naive_integration_is_of_first_order) {
    for (int i = 0; i < COUNT(models); i++) {
        double order = model_order(models[i], "naive");
        cr_expect(order >= 0.9 && order < 1.2, "%s: order %.2f", models[i], order);
    }
}

/* Half of the square is enough, since the field repeats along y. */
Test(refinement, the_papers_case_on_two_axes) {
    double order =
        acoustic_order("the paper's case", "domain={size: [1, 0.5], nodes: [L, L/2]}", 128);
    cr_expect(order >= 1.9 && order < 2.3, "order %.2f", order);
}

Test(refinement, a_manufactured_solution_with_everything_varying) {
    const int sizes[LEVELS] = {32, 48, 64};
    const char *schemes[] = {"lattice: D2Q9", "lattice: D2Q5", "equilibrium: second-order",
                             "equilibrium: first-order"};
    for (int i = 0; i < COUNT(schemes); i++)
        expect_second_order(formatted("manufactured, %s", schemes[i]), EXAMPLE("manufactured"),
                            formatted("scheme={%s}", schemes[i]), sizes);
    expect_second_order("manufactured, collision: srt", EXAMPLE("manufactured"),
                        "scheme.collision=srt", (int[]){48, 64, 80});
}

/* A wave train of a λ-ω system, carried by a flow. It is exact with no forcing, so all that varies
 * in time comes through the implicit solve. */
Test(refinement, a_coupled_nonlinear_system) {
    const char *text = "parameters: {L: 16, M: 0.005, k: 2*pi, amplitude: sqrt(1 - 2*M*k^2)}\n"
                       "definitions:\n"
                       "  power: u^2 + v^2\n"
                       "  phase: k*(x - 0.2*t) + k*(y + 0.1*t) + (3 - amplitude^2)*t\n"
                       "domain: {size: [1, 1], nodes: [L, L]}\n"
                       "time: {end: 1, steps: L^2/16}\n"
                       "velocity: [0.2, -0.1]\n"
                       "fields:\n"
                       "  u:\n"
                       "    diffusivity: M\n"
                       "    source: (1 - power)*u - (3 - power)*v\n"
                       "    initial: amplitude*cos(phase)\n"
                       "    exact: amplitude*cos(phase)\n"
                       "  v:\n"
                       "    diffusivity: M\n"
                       "    source: (3 - power)*u + (1 - power)*v\n"
                       "    initial: amplitude*sin(phase)\n"
                       "    exact: amplitude*sin(phase)\n";
    expect_second_order("lambda-omega system", text, "", (int[]){24, 48, 96});
}

Test(refinement, the_examples_with_exact_solutions) {
    expect_second_order("Fisher-KPP front", EXAMPLE("fisher_kpp"), "", (int[]){200, 400, 800});
    expect_second_order("Gompertz tumour", EXAMPLE("gompertz"), "", (int[]){64, 96, 128});
    expect_second_order("logistic shore", EXAMPLE("logistic"), "", (int[]){50, 100, 200});
}
