#include "host/study/tolerance/model.h"

#include <math.h>

/* The ratio of neighbouring lattices, and of neighbouring step counts, that a plan tries. */
static const double PLAN_SPACING = 1.05;
/* Keeps step counts far from overflow whatever the limit of work. */
static const double MOST_STEPS = 1e15;

static int64_t round_up(double value, int64_t multiple) {
    return (int64_t)ceil(fmin(value, 2 * MOST_STEPS) / (double)multiple) * multiple;
}

double pair_work(const Bounds *bounds, Pair pair) {
    return bounds->unit_nodes * pow((double)pair.scale, bounds->axes) * (double)pair.steps;
}

int64_t bounds_least_steps(const Bounds *bounds, int64_t scale) {
    double steps = fmax((double)bounds->least.steps, bounds->steps_per_scale * (double)scale);
    return round_up(steps, bounds->multiple.steps);
}

/* The L2 norm of the weighted sum of the terms from `first` to `last`. */
static double norm_of_sum(const FieldModel *field, const double weights[TERM_COUNT], Term first,
                          Term last) {
    double square = 0;
    for (Term row = first; row <= last; row++)
        for (Term column = first; column <= last; column++)
            square += weights[row] * weights[column] * field->products[row][column];
    return sqrt(fmax(square, 0));
}

void model_weights(Pair from, Pair to, double weights[TERM_COUNT]) {
    double dx = (double)from.scale / (double)to.scale;
    double dt = (double)from.steps / (double)to.steps;
    weights[TERM_SPACE] = dx * dx;
    weights[TERM_TIME] = dt * dt;
    weights[TERM_FLOOR] = dt * dt / (dx * dx);
    weights[TERM_NAIVE] = dt;
}

double model_truncation(const ErrorModel *model, int field, Pair pair) {
    const FieldModel *terms = &model->fields[field];
    double weights[TERM_COUNT];
    model_weights(model->at, pair, weights);
    double whole = norm_of_sum(terms, weights, TERM_SPACE, TERM_NAIVE);
    double spatial = norm_of_sum(terms, weights, TERM_SPACE, TERM_SPACE);
    double temporal = norm_of_sum(terms, weights, TERM_TIME, TERM_FLOOR);
    double naive = norm_of_sum(terms, weights, TERM_NAIVE, TERM_NAIVE);
    /* Where the two terms in Δt² cancel, those in Δt⁴ are what is left. */
    double floor = norm_of_sum(terms, weights, TERM_FLOOR, TERM_FLOOR);
    double smooth = fmax(fmax(whole, spatial), fmax(fmax(temporal, floor / 4), naive));
    return smooth + terms->flicker * weights[TERM_SPACE] +
           terms->jitter[0] * sqrt(weights[TERM_SPACE]) +
           terms->jitter[1] * sqrt(weights[TERM_TIME]);
}

/* Near a steady state the roundings of successive steps share their sign, so they add up. */
double model_round_off(const ErrorModel *model, int field, Pair pair) {
    return model->fields[field].rounding * (8 + (double)pair.steps / 8);
}

double model_error(const ErrorModel *model, Pair pair) {
    double worst = 0;
    for (int field = 0; field < model->field_count; field++)
        worst =
            fmax(worst, model_truncation(model, field, pair) + model_round_off(model, field, pair));
    return worst;
}

static double temporal_size(const ErrorModel *model, int field, Pair pair) {
    double weights[TERM_COUNT], sum = 0;
    model_weights(model->at, pair, weights);
    for (Term term = TERM_TIME; term < TERM_COUNT; term++)
        sum += norm_of_sum(&model->fields[field], weights, term, term);
    return sum;
}

void model_blame_flicker(ErrorModel *model, const ErrorModel *earlier) {
    for (int field = 0; field < model->field_count; field++) {
        double kept =
            1.5 * temporal_size(earlier, field, model->at) / temporal_size(model, field, model->at);
        if (!(kept < 1))
            continue;
        double before = model_truncation(model, field, model->at);
        FieldModel *terms = &model->fields[field];
        for (Term row = 0; row < TERM_COUNT; row++)
            for (Term column = 0; column < TERM_COUNT; column++)
                terms->products[row][column] *=
                    (row == TERM_SPACE ? 1 : kept) * (column == TERM_SPACE ? 1 : kept);
        terms->flicker = fmax(0, before - model_truncation(model, field, model->at));
    }
}

static bool truncation_within(const ErrorModel *model, Pair pair, double error) {
    for (int field = 0; field < model->field_count; field++)
        if (model_truncation(model, field, pair) > error)
            return false;
    return true;
}

/* Round-off grows with the steps, so the error is not monotonic and cannot be bisected. Strides
 * are long for as long as the truncation alone rules the steps out. */
static bool plan_steps(const ErrorModel *model, const Bounds *bounds, double error, Pair *pair) {
    double most = fmin(MOST_STEPS, bounds->most_work / pair_work(bounds, (Pair){pair->scale, 1}));
    if (!truncation_within(model, (Pair){pair->scale, (int64_t)most + 1}, error))
        return false;
    pair->steps = bounds_least_steps(bounds, pair->scale);
    while ((double)pair->steps <= most) {
        if (model_error(model, *pair) <= error)
            return true;
        bool near = truncation_within(model, (Pair){pair->scale, 2 * pair->steps}, error);
        pair->steps =
            round_up((double)pair->steps * (near ? PLAN_SPACING : 2), bounds->multiple.steps);
    }
    return false;
}

bool model_plan(const ErrorModel *model, const Bounds *bounds, double error, Pair *pair) {
    Bounds left = *bounds;
    bool found = false;
    Pair trial = {round_up((double)bounds->least.scale, bounds->multiple.scale), 0};
    while (trial.scale <= bounds->most_scale) {
        if (plan_steps(model, &left, error, &trial)) {
            *pair = trial;
            found = true;
            left.most_work = pair_work(bounds, trial);
        }
        trial.scale = round_up((double)trial.scale * PLAN_SPACING, bounds->multiple.scale);
    }
    return found;
}

double model_reach(const ErrorModel *model, const Bounds *bounds, double missed) {
    Pair pair;
    if (!model_plan(model, bounds, HUGE_VAL, &pair))
        return HUGE_VAL;
    double met = model_error(model, pair);
    while (met > missed * PLAN_SPACING) {
        double middle = sqrt(met) * sqrt(missed);
        if (model_plan(model, bounds, middle, &pair))
            met = middle;
        else
            missed = middle;
    }
    return met;
}
