/* How a flow solver drives trapeze: before each step it hands over its velocity. Here the flow is
 * a shear that reverses, and it carries a dye that decays.
 *
 *   cc coupling.c $(pkg-config --cflags --libs trapeze) -lm && ./a.out */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <trapeze/trapeze.h>

static const double PI = 3.14159265358979323846;

static const char CASE[] = "parameters: {N: 32}\n"
                           "domain: {size: [1, 1], nodes: [N, N]}\n"
                           "time: {end: 1, steps: 4*N}\n"
                           "fields:\n"
                           "  dye:\n"
                           "    diffusivity: 2e-3\n"
                           "    initial: 1 + sin(2*pi*x)\n"
                           "    source: {model: decay, rate: 0.5}\n";

static void check(trapeze_status status) {
    if (status == TRAPEZE_OK)
        return;
    fprintf(stderr, "%s\n", trapeze_message());
    exit((int)status);
}

/* Stands in for a step of the flow solver. */
static void compute_flow(const trapeze_solver *solver, double *ux) {
    double strength = 0.4 * cos(PI * trapeze_solver_time(solver));
    for (int64_t j = 0; j < trapeze_solver_nodes(solver, 1); j++)
        for (int64_t i = 0; i < trapeze_solver_nodes(solver, 0); i++)
            *ux++ = strength * sin(2 * PI * trapeze_solver_coordinate(solver, 1, j));
}

static trapeze_solver *create_solver(void) {
    trapeze_case *c = NULL;
    trapeze_solver *solver = NULL;
    check(trapeze_case_parse(CASE, &c));
    check(trapeze_case_set(c, "N", "64"));
    check(trapeze_solver_create(c, TRAPEZE_BACKEND_AUTO, 0, &solver));
    trapeze_case_free(c);
    for (int i = 0; trapeze_solver_warning(solver, i); i++)
        fprintf(stderr, "warning: %s\n", trapeze_solver_warning(solver, i));
    return solver;
}

int main(void) {
    trapeze_solver *solver = create_solver();
    size_t count = (size_t)(trapeze_solver_nodes(solver, 0) * trapeze_solver_nodes(solver, 1));
    double *ux = calloc(2 * count, sizeof *ux);
    if (!ux)
        return EXIT_FAILURE;
    double *dye = ux + count, total = 0;

    while (trapeze_solver_step(solver) < trapeze_solver_steps(solver)) {
        compute_flow(solver, ux);
        check(trapeze_solver_set_velocity(solver, ux, NULL, NULL, count));
        check(trapeze_solver_advance(solver, 1));
    }

    check(trapeze_solver_read(solver, "dye", dye, count));
    for (size_t node = 0; node < count; node++)
        total += dye[node];
    printf("mean at t = %g: %.6f\n", trapeze_solver_time(solver), total / (double)count);
    free(ux);
    trapeze_solver_free(solver);
    return EXIT_SUCCESS;
}
