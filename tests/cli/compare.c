#include <math.h>

#include "tests/support/support.h"

TestSuite(compare, .init = scratch_enter, .fini = scratch_leave);

/* The field a never changes, so a result holds its formula at the nodes. */
static const char STILL[] = "parameters: {N: 8, shift: 0, wave: 0}\n"
                            "domain: {size: [1, 1], nodes: [N, N]}\n"
                            "time: {end: 1, steps: 12}\n"
                            "fields:\n"
                            "  a:\n"
                            "    immobile: true\n"
                            "    initial: sin(2*pi*x)*cos(2*pi*y) + shift + wave*cos(2*pi*x)\n"
                            "  b: {diffusivity: 0.01, initial: 1}\n";

static void run_still(const char *output, const char *setting, const char *other) {
    write_file("still.yaml", STILL);
    expect_success(
        TRAPEZE("run", "still.yaml", "--force", "-o", output, "--set", setting, "--set", other));
}

static json_t *compared(const char *a, const char *b) {
    return outcome_json(TRAPEZE("compare", a, b, "--json"));
}

Test(compare, gives_the_norms_of_a_known_difference_in_either_order) {
    run_still("a.nc", "N=8", "wave=0");
    run_still("b.nc", "N=24", "wave=0.5");
    json_t *report = compared("b.nc", "a.nc");
    cr_assert_float_eq(number_at(report, "fields.a.l2_difference"), 0.5 / sqrt(2), 1e-14);
    cr_assert_float_eq(number_at(report, "fields.a.max_difference"), 0.5, 1e-14);
    cr_assert_lt(number_at(report, "fields.b.max_difference"), 1e-14);
    cr_assert(number_at(report, "time") == 1 && number_at(report, "nodes.1") == 8);
    cr_assert(json_equal(report, compared("a.nc", "b.nc")));
    assert_contains(TRAPEZE("compare", "a.nc", "b.nc").out, "3.535534e-01        5.000000e-01");
}

static double interpolation_error(const char *walls, const char *fine) {
    run_still("coarse.nc", "N=13", walls);
    run_still("fine.nc", fine, walls);
    return number_at(compared("coarse.nc", "fine.nc"), "fields.a.l2_difference");
}

Test(compare, interpolates_at_fourth_order_or_better) {
    const char *const kinds[] = {"shift=0", "fields.b.boundary={x: no-flux, y: no-flux}"};
    for (int i = 0; i < 2; i++) {
        double coarse = interpolation_error(kinds[i], "N=16");
        double fine = interpolation_error(kinds[i], "N=32");
        cr_assert(fine > 0 && coarse / fine > 14, "%s: %g, %g", kinds[i], coarse, fine);
    }
}

Test(compare, takes_the_last_common_time_and_says_when_it_is_early) {
    run_still("a.nc", "output.snapshots=4", "shift=0");
    run_still("b.nc", "output.snapshots=2", "time.end=1.5");
    Outcome outcome =
        expect_failure(TRAPEZE("compare", "a.nc", "b.nc", "--json"), 0, "last common time is 0.75");
    cr_assert_eq(number_at(outcome_json(outcome), "time"), 0.75);
    run_still("b.nc", "shift=0", "time.end=1.1");
    expect_failure(TRAPEZE("compare", "a.nc", "b.nc"), 0, "last common time is the start");
}

Test(compare, refuses_what_has_nothing_in_common) {
    run_still("a.nc", "N=8", "shift=0");
    run_still("b.nc", "time.start=2", "time.end=3");
    expect_failure(TRAPEZE("compare", "a.nc", "b.nc"), 2, "no time in common");
    run_still("b.nc", "N=8", "domain.origin=[0, 0.5]");
    expect_failure(TRAPEZE("compare", "a.nc", "b.nc"), 2, "y runs from 0 to 1 in one");
    run_still("b.nc", "N=8", "fields={c: {diffusivity: 0.01, initial: 1}}");
    expect_failure(TRAPEZE("compare", "a.nc", "b.nc"), 2, "no field in common");
    expect_failure(TRAPEZE("compare", "a.nc", "still.yaml"), 2, "still.yaml");
    expect_failure(TRAPEZE("compare", "missing.nc", "a.nc"), 2, "missing.nc");
}
