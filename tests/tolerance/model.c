/* The planner, on models whose best pair can be worked out by hand. */
#include <math.h>

#include "host/study/tolerance/model.h"
#include "tests/support/support.h"

static const Bounds SQUARE = {.axes = 2,
                              .unit_nodes = 1,
                              .least = {4, 2},
                              .multiple = {1, 1},
                              .most_scale = 1 << 20,
                              .most_work = 1e18};

/* One field, whose terms are multiples of the same shape. */
static ErrorModel model_of(double space, double time, double floor) {
    const double terms[TERM_COUNT] = {space, time, floor, 0};
    ErrorModel model = {.at = {100, 100}, .field_count = 1};
    for (int row = 0; row < TERM_COUNT; row++)
        for (int column = 0; column < TERM_COUNT; column++)
            model.fields[0].products[row][column] = terms[row] * terms[column];
    return model;
}

/* Least L²T under a/L² + b/T² = E gives the spatial term two thirds of E. */
Test(plan, finds_the_optimum_of_two_terms) {
    ErrorModel model = model_of(1e-2, 1e-2, 0);
    Pair pair;
    cr_assert(model_plan(&model, &SQUARE, 3e-4, &pair));
    double least = pow(100 * sqrt(1e-2 / 2e-4), 2) * 100 * sqrt(1e-2 / 1e-4);
    cr_assert_geq(pair_work(&SQUARE, pair), least);
    cr_assert_leq(pair_work(&SQUARE, pair), 1.1 * least);
}

Test(plan, does_not_rely_on_terms_that_cancel) {
    ErrorModel model = model_of(1e-2, -1e-2, 0);
    cr_assert_float_eq(model_error(&model, model.at), 1e-2, 1e-15);
    Pair pair;
    cr_assert(model_plan(&model, &SQUARE, 1e-4, &pair));
    cr_assert_geq(pair.scale, 1000);
}

Test(plan, meets_the_floor_with_steps_and_not_with_nodes) {
    ErrorModel model = model_of(0, 0, 1e-2);
    Pair pair;
    cr_assert(model_plan(&model, &SQUARE, 1e-4, &pair));
    cr_assert_eq(pair.scale, 4);
    cr_assert(pair.steps >= 40 && pair.steps <= 43);
}

Test(plan, says_what_the_bounds_allow) {
    ErrorModel model = model_of(1e-2, 0, 0);
    Bounds small = SQUARE;
    small.most_scale = 1000;
    Pair pair;
    cr_assert_not(model_plan(&model, &small, 1e-6, &pair));
    double reach = model_reach(&model, &small, 1e-6);
    cr_assert(reach >= 1e-4 && reach < 1.2e-4, "%g", reach);
}

Test(plan, keeps_its_bounds_on_random_models) {
    Random random = {7};
    for (int trial = 0; trial < 200; trial++) {
        ErrorModel model =
            model_of(random_between(&random, -1e-2, 1e-2), random_between(&random, -1e-2, 1e-2),
                     random_between(&random, -1e-2, 1e-2));
        Bounds bounds = SQUARE;
        bounds.multiple = (Pair){2, 1 + random_below(&random, 12)};
        bounds.steps_per_scale = random_magnitude(&random, 0.1, 10);
        double error = random_magnitude(&random, 1e-5, 1e-1);
        Pair pair;
        cr_assert(model_plan(&model, &bounds, error, &pair));
        cr_assert(pair.scale % 2 == 0 && pair.steps % bounds.multiple.steps == 0);
        cr_assert_geq((double)pair.steps, bounds.steps_per_scale * (double)pair.scale);
        for (int64_t more = 1; more <= 64; more *= 2)
            cr_assert_leq(model_error(&model, (Pair){pair.scale, more * pair.steps}), error);
    }
}
