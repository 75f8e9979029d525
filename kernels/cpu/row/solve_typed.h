/* A chunk's roots for a typed source. Each iteration interprets the source over the vectors that
 * still have work, then moves each on by one step. */
#ifndef TRAPEZE_CPU_ROW_SOLVE_TYPED_H
#define TRAPEZE_CPU_ROW_SOLVE_TYPED_H

#include "kernels/cpu/row/solve_model.h"

/* A reaction's rows, gathered once per chunk. */
typedef struct {
    int count;
    FieldRows *rows[MAX_FIELDS];
    Operand values[MAX_FIELDS], jacobian[MAX_FIELDS * MAX_FIELDS];
} System;

/* The same at one vector. */
typedef struct {
    Lanes sum[MAX_FIELDS], phi[MAX_FIELDS], source[MAX_FIELDS], value[MAX_FIELDS];
} Unknowns;

static const Vectors no_vectors = {CHUNK_VECTORS, 0};

static inline void vectors_include(Vectors *vectors, int vector, Mask active) {
    if (!any_lane(active))
        return;
    vectors->begin = vector < vectors->begin ? vector : vectors->begin;
    vectors->end = vector + 1;
}

static void system_gather(System *system, const Workspace *workspace, const Reaction *reaction) {
    static const Lanes zero;
    int n = system->count = reaction->count;
    for (int k = 0; k < n; k++) {
        system->rows[k] = &workspace->fields[reaction->fields[k]];
        system->values[k] = value_of(&workspace->interior, reaction->source[k]);
        for (int l = 0; l < n; l++)
            system->jacobian[k * n + l] =
                reaction->jacobian[k][l] == ZERO_DERIVATIVE
                    ? (Operand){&zero, 0}
                    : value_of(&workspace->interior, reaction->jacobian[k][l]);
    }
}

PHYSICS void load_unknowns(const System *system, int n, int vector, Unknowns *unknowns) {
    OVER_FIELDS
    for (int k = 0; k < n; k++) {
        unknowns->sum[k] = system->rows[k]->sum[vector];
        unknowns->phi[k] = system->rows[k]->root[vector];
        unknowns->source[k] = system->rows[k]->source[vector];
    }
}

PHYSICS void store_unknowns(const System *system, int n, int vector, const Unknowns *unknowns) {
    OVER_FIELDS
    for (int k = 0; k < n; k++) {
        system->rows[k]->root[vector] = unknowns->phi[k];
        system->rows[k]->source[vector] = unknowns->source[k];
    }
}

PHYSICS void load_rates(const System *system, int n, int vector, Lanes *values, Lanes *jacobian) {
    OVER_FIELDS
    for (int k = 0; k < n; k++)
        values[k] = operand_at(system->values[k], vector);
    OVER_FIELDS
    for (int k = 0; k < n * n; k++)
        jacobian[k] = operand_at(system->jacobian[k], vector);
}

PHYSICS Vectors newton_begin_all(int n, Workspace *workspace, const System *system,
                                 const Chunk *chunk) {
    Vectors active = no_vectors;
    for (int vector = 0; vector < chunk->vectors; vector++) {
        Unknowns at;
        load_unknowns(system, n, vector, &at);
        Mask wanted = ~workspace->found[vector];
        workspace->newton[vector] = newton_begin(n, at.sum, wanted, at.phi, at.source);
        store_unknowns(system, n, vector, &at);
        vectors_include(&active, vector, wanted);
    }
    return active;
}

PHYSICS Vectors newton_step_all(int n, Workspace *workspace, const System *system,
                                Vectors vectors) {
    Vectors active = no_vectors;
    for (int vector = vectors.begin; vector < vectors.end; vector++) {
        Unknowns at;
        Lanes jacobian[MAX_FIELDS * MAX_FIELDS];
        Newton newton = workspace->newton[vector];
        load_unknowns(system, n, vector, &at);
        load_rates(system, n, vector, at.value, jacobian);
        newton_step(&newton, n, at.sum, at.value, jacobian, at.phi, at.source);
        store_unknowns(system, n, vector, &at);
        workspace->newton[vector] = newton;
        vectors_include(&active, vector, newton.active);
    }
    return active;
}

PHYSICS bool plain_newton_of(int n, Workspace *workspace, const Reaction *reaction,
                             const System *system, const Chunk *chunk) {
    Vectors active = newton_begin_all(n, workspace, system, chunk);
    for (int i = 0; i < NEWTON_ITERATIONS && active.begin < active.end; i++) {
        interpret_part(&workspace->interior, reaction->iteration, chunk, active);
        active = newton_step_all(n, workspace, system, active);
    }
    Mask all = every_lane();
    for (int vector = 0; vector < chunk->vectors; vector++)
        all &= workspace->found[vector] = workspace->newton[vector].found;
    return all_lanes(all);
}

/* The commonest sizes get loops of their own, with the Jacobian in registers. */
static bool plain_newton(Workspace *workspace, const Reaction *reaction, const System *system,
                         const Chunk *chunk) {
    switch (system->count) {
    case 1:
        return plain_newton_of(1, workspace, reaction, system, chunk);
    case 2:
        return plain_newton_of(2, workspace, reaction, system, chunk);
    case 3:
        return plain_newton_of(3, workspace, reaction, system, chunk);
    default:
        return plain_newton_of(system->count, workspace, reaction, system, chunk);
    }
}

/* Writes a search's present φ and Q to the lanes that earlier stages left unfound. */
static inline void offer(FieldRows *rows, int vector, Mask found, Root root) {
    rows->root[vector] = choose(found, rows->root[vector], root.phi);
    rows->source[vector] = choose(found, rows->source[vector], root.source);
}

/* Begins the search at one vector, or moves it on. Returns the lanes that still search, and gives
 * those that it has found. */
static Mask search_vector(Workspace *workspace, const System *system, const Lanes *anchor,
                          int vector, bool begin, Mask *found) {
    Search *search = &workspace->search[vector];
    Lanes sum = system->rows[0]->sum[vector];
    if (begin)
        *search = search_begin(sum, ~workspace->found[vector]);
    else
        search_step(
            search, sum, *anchor,
            (Rate){operand_at(system->values[0], vector), operand_at(system->jacobian[0], vector)});
    Root root = search_root(search, sum);
    offer(system->rows[0], vector, workspace->found[vector], root);
    *found = root.found;
    return search->active;
}

static Mask descend_vector(Workspace *workspace, const System *system, const Lanes *anchor,
                           int vector, bool begin, Mask *found) {
    int n = system->count;
    Descent *descent = &workspace->descent[vector];
    Walker *walkers = workspace->walkers + (ptrdiff_t)vector * n;
    Unknowns at;
    load_unknowns(system, n, vector, &at);
    if (begin) {
        *descent = descent_begin(n, at.sum, ~workspace->found[vector], walkers);
    } else {
        Lanes jacobian[MAX_FIELDS * MAX_FIELDS];
        load_rates(system, n, vector, at.value, jacobian);
        descent_step(descent, n, at.sum, anchor, at.value, jacobian, walkers);
    }
    *found = every_lane();
    for (int k = 0; k < n; k++) {
        Root root = descent_root(descent, &walkers[k], at.sum[k]);
        offer(system->rows[k], vector, workspace->found[vector], root);
        *found &= root.found;
    }
    return descent->active;
}

static bool safeguarded_newton(Workspace *workspace, const Reaction *reaction, const System *system,
                               const Chunk *chunk) {
    Lanes anchor[MAX_FIELDS];
    for (int k = 0; k < system->count; k++)
        anchor[k] = splat((real)reaction->anchor[k]);
    for (int vector = 0; vector < chunk->vectors; vector++)
        workspace->found[vector] |= ~chunk_live_lanes(chunk, vector);
    Mask found[CHUNK_VECTORS], all = every_lane();
    Vectors vectors = {0, chunk->vectors};
    for (int i = 0; i <= SEARCH_ITERATIONS && vectors.begin < vectors.end; i++) {
        if (i > 0)
            interpret_part(&workspace->interior, reaction->iteration, chunk, vectors);
        Vectors active = no_vectors;
        for (int vector = vectors.begin; vector < vectors.end; vector++)
            vectors_include(&active, vector,
                            (system->count == 1 ? search_vector : descend_vector)(
                                workspace, system, anchor, vector, i == 0, &found[vector]));
        vectors = active;
    }
    for (int vector = 0; vector < chunk->vectors; vector++)
        all &= workspace->found[vector] |= found[vector];
    return all_lanes(all);
}

static bool solve_typed(Workspace *workspace, const Reaction *reaction, const Chunk *chunk) {
    if (!reaction->cubic)
        memset(workspace->found, 0, (size_t)chunk->vectors * sizeof(Mask));
    else if (solve_cubic(workspace, reaction, chunk))
        return true;
    System system;
    system_gather(&system, workspace, reaction);
    return plain_newton(workspace, reaction, &system, chunk) ||
           safeguarded_newton(workspace, reaction, &system, chunk);
}

/* Q at the φ that the rows hold. */
static void evaluate_typed(Workspace *workspace, const Reaction *reaction, const Chunk *chunk) {
    interpret(&workspace->interior, reaction->iteration, chunk);
    for (int k = 0; k < reaction->count; k++) {
        Operand value = value_of(&workspace->interior, reaction->source[k]);
        for (int vector = 0; vector < chunk->vectors; vector++)
            workspace->fields[reaction->fields[k]].source[vector] = operand_at(value, vector);
    }
}

#endif
