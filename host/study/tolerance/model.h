/* The error of a run as a function of its lattice and steps, and the cheapest run for an error. */
#ifndef TRAPEZE_STUDY_TOLERANCE_MODEL_H
#define TRAPEZE_STUDY_TOLERANCE_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#include "kernels/physics/names.h"

/* The lattice is `scale` times the smallest one that has the domain's shape and square cells. */
typedef struct {
    int64_t scale, steps;
} Pair;

/* In Δx², Δt², (Δt/Δx)² and, for the naive integration, Δt. */
typedef enum { TERM_SPACE, TERM_TIME, TERM_FLOOR, TERM_NAIVE, TERM_COUNT } Term;

typedef struct {
    /* Each term is a field; these are the means of their products, which show any cancellation. */
    double products[TERM_COUNT][TERM_COUNT];
    double flicker;   /* in Δx²: what looked temporal, but did not fall with the step */
    double jitter[2]; /* in Δx and Δt: where jumps in the data happen to fall */
    double rounding;  /* one rounding error of the field's largest value */
} FieldModel;

typedef struct {
    Pair at; /* where the terms have the sizes given */
    int field_count;
    FieldModel fields[MAX_FIELDS];
} ErrorModel;

/* The pairs that a plan may choose from. */
typedef struct {
    int axes;
    double unit_nodes; /* at scale 1 */
    Pair least, multiple;
    double steps_per_scale; /* at least */
    int64_t most_scale;
    double most_work;
} Bounds;

double pair_work(const Bounds *bounds, Pair pair);
int64_t bounds_least_steps(const Bounds *bounds, int64_t scale);

/* The factor by which each term grows from one pair to another. */
void model_weights(Pair from, Pair to, double weights[TERM_COUNT]);

/* The error of one field without round-off. No cancellation between the spatial and the temporal
 * terms is counted on: it is the worst of this number of steps and all larger ones. */
double model_truncation(const ErrorModel *model, int field, Pair pair);
double model_round_off(const ErrorModel *model, int field, Pair pair);
/* Their sum, for the worst field. */
double model_error(const ErrorModel *model, Pair pair);

/* At a small diffusivity an undamped mode of size Δx² has a phase that depends on the steps. It
 * passes for a temporal error, which no number of steps would cure. So whatever exceeds the
 * temporal error that an earlier model forecast is put down to the lattice instead. */
void model_blame_flicker(ErrorModel *model, const ErrorModel *earlier);

/* The pair of least work with at most this error; false if the bounds hold none. */
bool model_plan(const ErrorModel *model, const Bounds *bounds, double error, Pair *pair);
/* The least error within the bounds, which is above `missed`; infinite if they hold no pair. */
double model_reach(const ErrorModel *model, const Bounds *bounds, double missed);

#endif
