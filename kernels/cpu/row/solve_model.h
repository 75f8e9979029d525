/* A chunk's roots for the sources that have a formula: the named models, and typed cubics.
 * Each function fills φ, Q and `found`, and returns whether every lane has its root. */
#ifndef TRAPEZE_CPU_ROW_SOLVE_MODEL_H
#define TRAPEZE_CPU_ROW_SOLVE_MODEL_H

#include "kernels/cpu/row/workspace.h"
#include "kernels/physics/cubic.h"
#include "kernels/physics/models.h"

typedef struct {
    Operand operands[MAX_COEFFICIENTS];
    bool uniform;
} Coefficients;

static Coefficients coefficients_of(const Workspace *workspace, const Reaction *reaction) {
    int count = reaction->kind == REACTION_MODEL ? model_coefficient_count(reaction->model)
                                                 : MAX_COEFFICIENTS;
    Coefficients coefficients = {.uniform = true};
    for (int i = 0; i < MAX_COEFFICIENTS; i++) {
        coefficients.operands[i] =
            value_of(&workspace->interior, reaction->coefficients[i < count ? i : 0]);
        coefficients.uniform &= coefficients.operands[i].step == 0;
    }
    return coefficients;
}

PHYSICS void coefficients_at(const Coefficients *coefficients, int vector, Lanes *values) {
    UNROLLED
    for (int i = 0; i < MAX_COEFFICIENTS; i++)
        values[i] = operand_at(coefficients->operands[i], vector);
}

typedef Root QuickRoot(Lanes sum, const Lanes *coefficients);

PHYSICS bool quick_batches(QuickRoot *quick, bool uniform, const Coefficients *coefficients,
                           int vectors, FieldRows *rows, Mask *found) {
    Lanes values[MAX_COEFFICIENTS];
    coefficients_at(coefficients, 0, values);
    Mask all = every_lane();
    for (int first = 0; first < vectors; first += BATCH) {
        Root roots[BATCH];
        UNROLLED
        for (int i = 0; i < BATCH; i++) {
            if (!uniform)
                coefficients_at(coefficients, first + i, values);
            roots[i] = quick(rows->sum[first + i], values);
        }
        UNROLLED
        for (int i = 0; i < BATCH; i++) {
            rows->root[first + i] = roots[i].phi;
            rows->source[first + i] = roots[i].source;
            found[first + i] = roots[i].found;
            all &= roots[i].found;
        }
    }
    return all_lanes(all);
}

typedef bool QuickLoop(const Coefficients *coefficients, int vectors, FieldRows *rows, Mask *found);

#define DEFINE_QUICK_LOOP(id, name, ...)                                                           \
    static bool name##_quick_loop(const Coefficients *coefficients, int vectors, FieldRows *rows,  \
                                  Mask *found) {                                                   \
        return coefficients->uniform                                                               \
                   ? quick_batches(name##_quick, true, coefficients, vectors, rows, found)         \
                   : quick_batches(name##_quick, false, coefficients, vectors, rows, found);       \
    }
MODELS(DEFINE_QUICK_LOOP)
DEFINE_QUICK_LOOP(CUBIC, cubic, )

#define QUICK_LOOP_ROW(id, name, ...) name##_quick_loop,
static QuickLoop *const quick_loops[MODEL_COUNT] = {MODELS(QUICK_LOOP_ROW)};

static bool solve_model(Workspace *workspace, const Reaction *reaction, const Chunk *chunk) {
    FieldRows *rows = &workspace->fields[reaction->fields[0]];
    Coefficients coefficients = coefficients_of(workspace, reaction);
    Mask *found = workspace->found, all = every_lane();
    if (quick_loops[reaction->model](&coefficients, chunk->vectors, rows, found))
        return true;
    for (int vector = 0; vector < chunk->vectors; vector++) {
        found[vector] |= ~chunk_live_lanes(chunk, vector);
        if (all_lanes(found[vector]))
            continue;
        Lanes values[MAX_COEFFICIENTS];
        coefficients_at(&coefficients, vector, values);
        Root root = root_or_else((Root){rows->root[vector], rows->source[vector], found[vector]},
                                 model_careful(reaction->model, rows->sum[vector], values));
        rows->root[vector] = root.phi;
        rows->source[vector] = root.source;
        found[vector] = root.found;
        all &= root.found;
    }
    return all_lanes(all);
}

static bool solve_cubic(Workspace *workspace, const Reaction *reaction, const Chunk *chunk) {
    Coefficients coefficients = coefficients_of(workspace, reaction);
    return cubic_quick_loop(&coefficients, chunk->vectors, &workspace->fields[reaction->fields[0]],
                            workspace->found);
}

/* Q at the φ that the rows hold, and Q′ too unless `slopes` is NULL. */
static void evaluate_model(Workspace *workspace, const Reaction *reaction, const Chunk *chunk,
                           Lanes *slopes) {
    int field = reaction->fields[0];
    Coefficients coefficients = coefficients_of(workspace, reaction);
    for (int vector = 0; vector < chunk->vectors; vector++) {
        Lanes values[MAX_COEFFICIENTS];
        coefficients_at(&coefficients, vector, values);
        Rate rate = model_rate(reaction->model, workspace->phi[field][vector], values);
        workspace->fields[field].source[vector] = rate.value;
        if (slopes)
            slopes[vector] = rate.slope;
    }
}

#endif
