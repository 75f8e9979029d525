#include "host/solver/watchdog.h"

#include <stdlib.h>
#include <sys/param.h>

#include "host/lower/lower.h"
#include "host/solver/state.h"
#include "host/solver/texture.h"

/* A field is examined when both its signs have grown this much. */
static const double EXAMINED_GROWTH = 2;
/* How far transport that is stable may overshoot. */
static const double OVERSHOOT = 4;
/* The alternation of a wave some 14 nodes long. */
static const double ROUGH = 0.01;

enum { WALL_SAMPLES = 7 };

/* A check costs a few steps. A case that was warned of is checked often; any other seldom, but more
 * often towards its end, where there is less time left for a blow-up to show. */
int64_t watchdog_next_check(const Solver *solver, int64_t after) {
    bool wary = solver->survey.unstable || solver->survey.warning_count > 0;
    int64_t least_gap = wary ? 16 : 128, period = wary ? 256 : 2048, end = solver->c->steps;
    int64_t next = (after / period + 1) * period;
    for (int64_t gap = least_gap; gap < period; gap *= 2) {
        int64_t step = (end - gap) / least_gap * least_gap;
        next = step > after ? MIN(next, step) : next;
    }
    return end > after ? MIN(next, end) : next;
}

static double amplitude_of(Norms norms) {
    return fmax(norms.max, -norms.min);
}

static bool is_closed(WallKind kind) {
    return kind == WALL_NO_FLUX || kind == WALL_FLUX || kind == WALL_ROBIN;
}

/* A flow that converges, or meets a wall, raises the peaks of φ but not the mean of |φ|. */
static bool may_pile_up(const Case *c, int field) {
    for (int face = 0; face < 2 * c->axes; face++) {
        const Expr *velocity = c->velocity[face / 2].expr;
        bool still = velocity->kind == EXPR_NUMBER && velocity->number == 0;
        if (velocity->uses & USES_SPACE ||
            (!still && is_closed(c->fields[field].boundaries[face].kind)))
            return true;
    }
    return false;
}

static double size_of(const Solver *solver, int field, const Texture *texture) {
    return may_pile_up(solver->c, field) ? texture->mean_magnitude : fabs(texture->peak);
}

/* With no source, nothing but the walls can take a field beyond the size of its start. */
bool watchdog_begin(Solver *solver, Error *error) {
    if (!solver_settle(solver, error))
        return false;
    for (int field = 0; field < solver->c->field_count; field++) {
        Norms norms = solver->norms[field];
        FieldWatch *watch = &solver->watchdog.fields[field];
        *watch = (FieldWatch){.amplitude = amplitude_of(norms)};
        if (solver->c->fields[field].source.kind != SOURCE_NONE)
            continue;
        Texture texture = {.peak = watch->amplitude};
        if (may_pile_up(solver->c, field) &&
            !texture_of(solver, solver->initial[field], NULL, watch->amplitude, &texture, error))
            return false;
        watch->explained = size_of(solver, field, &texture);
    }
    return true;
}

/* The largest magnitude at the nodes beside a face. A formula may well be singular elsewhere; then
 * nothing is known of it, and it explains anything. */
static double largest_beside(const Solver *solver, int face, const Formula *formula, double time,
                             double *values) {
    const Case *c = solver->c;
    int axis = face / 2;
    int64_t stride = axis == 0 ? 1 : axis == 1 ? c->nodes[0] : c->nodes[0] * c->nodes[1];
    int64_t beside = face % 2 ? c->nodes[axis] - 1 : 0;
    double largest = 0;
    FOR_EACH_BLOCK (layers, solver->placed.slab, field_layer_bytes(solver)) {
        if (!sample_formula(c, formula, time, layers, solver->placed.threads, values, &(Error){0}))
            return HUGE_VAL;
        for (int64_t i = 0; i < layers.count * solver->layer_nodes; i++)
            if ((layers.first * solver->layer_nodes + i) / stride % c->nodes[axis] == beside)
                largest = fmax(largest, fabs(values[i]));
    }
    return largest;
}

/* A flux can at most put all that it has brought into one cell. The times are spread by the golden
 * ratio, so that no period of the wall's hides between them. */
static double driven_by_face(const Solver *solver, int field, int face, double *values) {
    const Case *c = solver->c;
    const Boundary *wall = &c->fields[field].boundaries[face];
    if (wall->kind != WALL_VALUE && wall->kind != WALL_FLUX && wall->kind != WALL_ROBIN)
        return 0;
    const Formula *formula = &wall->coefficients[wall->kind == WALL_ROBIN];
    double elapsed = (double)solver->step * c->dt, largest = 0;
    int samples = formula->expr->uses & USES_TIME ? WALL_SAMPLES : 1;
    for (int sample = 0; sample < samples; sample++) {
        double time = c->start + elapsed * (1 - fmod(sample * (sqrt(5) - 1) / 2, 1));
        largest = fmax(largest, largest_beside(solver, face, formula, time, values));
    }
    return wall->kind == WALL_FLUX ? largest * elapsed / c->dx : largest;
}

static bool driven_by_walls(Solver *solver, int field, double *driven, Error *error) {
    double *values = slab_block_allocate(solver->placed.slab, field_layer_bytes(solver));
    double mine = 0;
    for (int face = 0; values && face < 2 * solver->c->axes; face++)
        mine = fmax(mine, driven_by_face(solver, field, face, values));
    bool ok = values || OUT_OF_MEMORY(error);
    free(values);
    if (!ranks_agree(solver->ranks, ok, error))
        return false;
    const double *all = ranks_share(solver->ranks, &mine, sizeof mine);
    *driven = 0;
    for (int rank = 0; rank < ranks_world(solver->ranks).count; rank++)
        *driven = fmax(*driven, all[rank]);
    return true;
}

/* Where a flow piles φ up in under a cell, stable wiggles multiply it by the cell Péclet number. */
static double allowance(const Solver *solver, int field) {
    bool wiggles = may_pile_up(solver->c, field);
    return OVERSHOOT * fmax(1, wiggles ? solver->survey.fields[field].cell_peclet / 2 : 1);
}

/* A source may have done anything while nobody looked, so the first rough state is accepted. From
 * then on the field may grow at twice the rate that the sources show. */
static bool is_explained(Solver *solver, int field, double size, double rate) {
    FieldWatch *watch = &solver->watchdog.fields[field];
    if (solver->c->fields[field].source.kind != SOURCE_NONE) {
        double steps = (double)solver->step - watch->step;
        double grown = watch->explained * exp(2 * fmax(rate, watch->rate) * steps);
        watch->explained = watch->explained > 0 ? fmin(grown, size) : size;
        watch->rate = rate;
        watch->step = (double)solver->step;
    }
    return size <= allowance(solver, field) * watch->explained;
}

static void accept(Solver *solver, int field) {
    FieldWatch *watch = &solver->watchdog.fields[field];
    watch->amplitude = fmax(watch->amplitude, amplitude_of(solver->norms[field]));
    if (solver->c->fields[field].source.kind != SOURCE_NONE)
        watch->explained = 0;
}

/* Fields feed each other, so the fastest of them sets the rate for all. */
static bool examine_all(Solver *solver, Texture textures[MAX_FIELDS], double *rate, Error *error) {
    Snapshot snapshot;
    if (!solver_fields(solver, true, &snapshot, error))
        return false;
    *rate = 0;
    for (int field = 0; field < solver->c->field_count; field++) {
        if (!texture_of(solver, snapshot.phi[field], snapshot.source[field],
                        amplitude_of(solver->norms[field]), &textures[field], error))
            return false;
        *rate = fmax(*rate, textures[field].source_rate);
    }
    return true;
}

static bool judge(Solver *solver, int field, const Texture *texture, double rate, Error *error) {
    if (texture->alternation < ROUGH) {
        accept(solver, field);
        return true;
    }
    FieldWatch *watch = &solver->watchdog.fields[field];
    bool explained = is_explained(solver, field, size_of(solver, field, texture), rate);
    bool foreseen = solver->survey.unstable && watch->amplitude > 0 &&
                    solver->c->fields[field].source.kind == SOURCE_NONE;
    watch->amplitude = fabs(texture->peak);
    double walls = 0;
    if (explained && !foreseen)
        return true;
    if (!driven_by_walls(solver, field, &walls, error))
        return false;
    return watch->amplitude <= (foreseen ? OVERSHOOT : allowance(solver, field)) * walls ||
           fault_unstable(solver, field, texture->peak_node, texture->peak, error);
}

static bool has_grown_in_both_signs(const Solver *solver, int field) {
    Norms norms = solver->norms[field];
    return fmin(norms.max, -norms.min) > EXAMINED_GROWTH * solver->watchdog.fields[field].amplitude;
}

/* Nearly every check ends with the extremes, which need no copy from a GPU. */
bool watchdog_check(Solver *solver, Error *error) {
    const Case *c = solver->c;
    Capture last = {.source = c->write_source, .to_host = true};
    if ((solver->step == c->steps && !solver_capture(solver, last, error)) ||
        !solver_settle(solver, error))
        return false;
    Texture textures[MAX_FIELDS];
    double rate = NAN;
    for (int field = 0; field < c->field_count; field++) {
        Norms norms = solver->norms[field];
        if (c->fields[field].immobile)
            continue;
        if (fmin(norms.max, -norms.min) < amplitude_of(norms) / 100) /* of one sign, or nearly */
            accept(solver, field);
        else if (has_grown_in_both_signs(solver, field) &&
                 !((!isnan(rate) || examine_all(solver, textures, &rate, error)) &&
                   judge(solver, field, &textures[field], rate, error)))
            return false;
    }
    return true;
}
