/* What single precision keeps, and when users hear that it will not do. */
#include "tests/conformance/cases.h"
#include "tests/conformance/simulate.h"

Test(precision, single_really_is_single) {
    Solution narrow = simulate(PROBE_CASE, ALLEN_CAHN "scheme.precision=single");
    Solution wide = simulate(PROBE_CASE, ALLEN_CAHN);
    double difference = largest_difference(&narrow, &wide);
    cr_expect(difference > 1e-9 && difference < 3e-6, "%g", difference);
}

Test(precision, the_mean_holds_over_many_steps) {
    const char *changes = "scheme.precision=single; domain.nodes=[8, 4];"
                          "time={end: 5000, steps: 100000}; fields.phi.diffusivity=1e-5";
    expect_near(simulate(PROBE_CASE, changes).summaries[0].mean, 0.5, 0.5e-5, changes);
}

Test(precision, a_source_near_round_off_draws_a_warning) {
    const char *faint = SOURCE "{model: decay, rate: 1e-5};";
    cr_expect(warns(PROBE_CASE, formatted("%s scheme.precision=single", faint), "double"));
    cr_expect(!warns(PROBE_CASE, faint, "double"));
    cr_expect(!warns(PROBE_CASE, ALLEN_CAHN "scheme.precision=single", "double"));
}
