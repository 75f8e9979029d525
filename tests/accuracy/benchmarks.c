/* Problems with published errors, or with known behaviour. */
#include "tests/accuracy/orders.h"

static void expect_error_within(const char *label, double error, double published) {
    report("%-48s error %.3e, against %.3e", label, error, published);
    cr_expect_leq(error, 1.05 * published, "%s", label);
}

Test(benchmarks, pfhub_7a) {
    const double errors[] = {8.00e-4, 3.67e-5};
    for (int level = 0; level < COUNT(errors); level++) {
        const char *size = formatted("L=%d", 128 << level);
        double error = simulate(EXAMPLE("pfhub_7a"), size).summaries[0].l2_error * sqrt(0.5);
        expect_error_within(formatted("PFHub 7a, %s", size), error, errors[level]);
    }
}

Test(benchmarks, decay_in_a_box) {
    const char *text =
        "parameters: {L: 16}\n"
        "definitions: {solution: exp(-(1 + 0.1*pi^2)*t)*cos(pi*x)*cos(2*pi*y)}\n"
        "domain: {size: [1, 1], nodes: [L, L]}\n"
        "time: {end: 0.5, steps: L^2/8}\n"
        "fields:\n"
        "  phi: {diffusivity: 0.02, initial: solution, exact: solution, source: -phi}\n";
    const char *walls[] = {"no-flux", "{value: solution}"};
    const double errors[][LEVELS] = {{3.81e-5, 5.20e-6, 1.03e-6}, {7.09e-4, 1.80e-4, 4.53e-5}};
    for (int i = 0; i < COUNT(walls); i++)
        for (int level = 0; level < LEVELS; level++) {
            const char *changes = formatted("fields.phi.boundary={x: %s, y: %s}; L=%d", walls[i],
                                            walls[i], 16 << level);
            expect_error_within(formatted("box, %s, L=%d", walls[i], 16 << level),
                                simulate(text, changes).summaries[0].l2_error, errors[i][level]);
        }
}

Test(benchmarks, an_epidemic_keeps_its_population) {
    Solution end = simulate(EXAMPLE("sir"), "L=64");
    double total = end.summaries[0].mean + end.summaries[1].mean + end.summaries[2].mean;
    report("SIR: S + I + R is off by %.1e, with %.0f%% recovered", total - 1,
           100 * end.summaries[2].mean);
    expect_near(total, 1, 1e-14, "S + I + R");
    cr_expect_gt(end.summaries[2].mean, 0.1);
}

/* The growth rate of a faint wave of length 2π, once its fast part has died away. */
static double turing_growth(double b) {
    double amplitudes[2];
    for (int i = 0; i < 2; i++) {
        const char *changes = formatted("domain={size: [2*pi], nodes: [48]}; b=%g;"
                                        "fields.u.initial=a + 1e-6*cos(x);"
                                        "time={end: %d, step: 5e-4}",
                                        b, 3 + 2 * i);
        FieldSummary u = simulate(EXAMPLE("brusselator"), changes).summaries[0];
        amplitudes[i] = u.max - u.min;
    }
    return log(amplitudes[1] / amplitudes[0]) / 2;
}

Test(benchmarks, the_brusselator_sets_in_at_b_4) {
    double below = turing_growth(3.95);
    double above = turing_growth(4.05);
    double onset = 3.95 + 0.1 * below / (below - above);
    report("Brusselator: patterns set in at b = %.4f", onset);
    cr_expect(below < 0 && above > 0);
    expect_near(onset, 4, 0.01, "the onset");
}

Test(benchmarks, the_brusselator_picks_a_wavelength_of_2_pi) {
    const char *changes =
        "domain={size: [24*pi], nodes: [240]}; b=4.03; time={end: 600, step: 0.004}";
    Solution end = simulate(EXAMPLE("brusselator"), changes);
    double mean = end.summaries[0].mean;
    int waves = 0;
    for (int node = 0; node < 240; node++)
        waves += end.phi[0][node] < mean && end.phi[0][(node + 1) % 240] >= mean;
    report("Brusselator: noise grows into %d waves over 24 pi", waves);
    cr_expect_eq(waves, 12);
    cr_expect_gt(end.summaries[0].max - end.summaries[0].min, 0.1);
}

/* An eighth of the sphere, between mirrors. Its radius is taken from its volume. */
static double squared_radius(const char *lattice, double time) {
    const char *changes = formatted("domain={size: [0.5, 0.5, 0.5], nodes: [40, 40, 40]};"
                                    "fields.phi.boundary={x: no-flux, y: no-flux, z: no-flux};"
                                    "scheme.lattice=%s; time={end: %g, step: 1/400}",
                                    lattice, time);
    double volume = (simulate(EXAMPLE("sphere"), changes).summaries[0].mean + 1) / 2;
    return pow(volume * 3 / (4 * M_PI), 2.0 / 3);
}

Test(benchmarks, a_sphere_shrinks_by_its_curvature) {
    const char *lattices[] = {"D3Q27", "D3Q7"};
    for (int i = 0; i < COUNT(lattices); i++) {
        double rate =
            (squared_radius(lattices[i], 0.25) - squared_radius(lattices[i], 1.25)) / 0.01;
        report("%s, sphere: R^2 falls at %.3f M", lattices[i], rate);
        expect_near(rate, 4, 0.08, lattices[i]);
    }
}

Test(benchmarks, single_precision_keeps_the_mean) {
    const char *text = "domain: {size: [32, 4], nodes: [32, 4]}\n"
                       "time: {end: 1e5, steps: 1e5}\n"
                       "velocity: [0.07, -0.03]\n"
                       "scheme: {precision: single}\n"
                       "fields:\n"
                       "  phi: {diffusivity: 0.013, initial: 0.7 + 0.3*sin(pi*x/16)*cos(pi*y/2)}\n";
    const char *variants[] = {
        "scheme.lattice=D2Q9",
        "velocity=[0, 0]; fields.phi.diffusivity=0.001; fields.phi.boundary={x: no-flux}",
        "scheme.lattice=D2Q5",
        "scheme.collision=srt",
        "fields.phi.diffusivity=0.3",
        "velocity=[0.07*sin(pi*y/2), 0.05*cos(pi*x/16)]",
        "velocity=[0.003, 0]; fields.phi.boundary={x: no-flux, y: no-flux}",
        "domain={size: [32, 2, 1], nodes: [32, 2, 1]}; velocity=[0.07, 0.02, 0.01]"};
    for (int i = 0; i < COUNT(variants); i++) {
        double drift = simulate(text, variants[i]).summaries[0].mean / 0.7 - 1;
        report("single precision, 1e5 steps: the mean drifts by %.1e (%s)", drift, variants[i]);
        expect_near(drift, 0, 1e-5, variants[i]);
    }
}
