/* From a chunk's φ₀ to its first densities: h = h_eq(φ₀ − θ·Q(φ₀)/2). */
#ifndef TRAPEZE_CPU_ROW_BEGIN_H
#define TRAPEZE_CPU_ROW_BEGIN_H

#include "kernels/cpu/row/react.h"
#include "kernels/cpu/row/relax.h"

/* Marks the lanes that are on the branch, and raises `stiffness` to the largest −(∂Q_k/∂φ_k)/2. */
static void weigh_slopes(Workspace *workspace, const Reaction *reaction, const Chunk *chunk,
                         const Lanes *model_slopes, Lanes *stiffness) {
    System system;
    int n = reaction->count;
    if (reaction->kind == REACTION_NEWTON)
        system_gather(&system, workspace, reaction);
    for (int vector = 0; vector < chunk->vectors; vector++) {
        Lanes values[MAX_FIELDS], jacobian[MAX_FIELDS * MAX_FIELDS];
        values[0] = jacobian[0] = model_slopes[vector];
        if (reaction->kind == REACTION_NEWTON)
            load_rates(&system, n, vector, values, jacobian);
        for (int k = 0; k < n * n; k++)
            jacobian[k] = choose(is_finite(jacobian[k]), jacobian[k], splat(0));
        for (int k = 0; k < n; k++)
            stiffness[vector] = greater(REAL(-0.5) * jacobian[k * n + k], stiffness[vector]);
        workspace->found[vector] = solve_linearised(n, jacobian, values).on_branch;
    }
}

static void report_first_unfound(Workspace *workspace, const Reaction *reaction, const Chunk *chunk,
                                 FaultKind kind) {
    int node = first_unfound(workspace, chunk);
    if (node >= 0)
        report_fault(workspace, chunk, node, reaction->fields[0], kind);
}

/* θ = 1/max(1, stiffness)² leaves a gentle source's shift whole, and keeps a stiff one from
 * throwing φ far beyond its target. */
static void shift_initial_field(Workspace *workspace, const Chunk *chunk) {
    const Problem *problem = workspace->problem;
    Lanes stiffness[CHUNK_VECTORS], slopes[CHUNK_VECTORS];
    for (int vector = 0; vector < chunk->vectors; vector++) {
        stiffness[vector] = splat(1);
        slopes[vector] = splat(0);
    }
    interpret(&workspace->interior, problem->prologue, chunk);
    for (int index = 0; index < problem->reaction_count; index++) {
        const Reaction *reaction = &problem->reactions[index];
        interpret(&workspace->interior, reaction->setup, chunk);
        if (!evaluate_reaction(workspace, reaction, chunk, slopes))
            report_first_unfound(workspace, reaction, chunk, FAULT_NOT_FINITE);
        if (is_explicit(problem, reaction))
            continue;
        weigh_slopes(workspace, reaction, chunk, slopes, stiffness);
        report_first_unfound(workspace, reaction, chunk, FAULT_NO_ROOT);
    }
    for (int field = 0; field < problem->field_count && !problem->naive; field++) {
        FieldRows *rows = &workspace->fields[field];
        for (int vector = 0; vector < chunk->vectors; vector++)
            rows->sum[vector] =
                workspace->phi[field][vector] -
                REAL(0.5) * rows->source[vector] / (stiffness[vector] * stiffness[vector]);
    }
}

/* A collision with ω = 1 and no source turns any densities into the equilibrium of their sum. */
static void equilibrate(Workspace *workspace, int field, const Chunk *chunk,
                        void *const *densities) {
    FieldRows *rows = &workspace->fields[field];
    void *exchanged[MAX_DIRECTIONS];
    size_t bytes = (size_t)chunk->nodes * sizeof(real);
    for (int i = 0; i < stencil_directions(rows->stencil); i++) {
        exchanged[i] = densities[rows->first_density + opposite(i)];
        real *first = (real *)exchanged[i] + chunk->offset;
        if (i == 0)
            memcpy(first, rows->sum, bytes);
        else
            memset(first, 0, bytes);
    }
    if (rows->stencil == D0Q1)
        return;
    memset(rows->source, 0, sizeof rows->source);
    Lanes one = splat(1);
    Transport transport = transport_of(workspace, field);
    transport.omega_even = transport.omega_odd = (Operand){&one, 0};
    collide_field(rows, chunk, exchanged, &transport);
}

#endif
