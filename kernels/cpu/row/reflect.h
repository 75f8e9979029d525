/* Applies the walls' rule to a row of links. */
#ifndef TRAPEZE_CPU_ROW_REFLECT_H
#define TRAPEZE_CPU_ROW_REFLECT_H

#include "kernels/cpu/row/workspace.h"

/* The walls that a row of links crosses, by axis. */
typedef struct {
    WallKind kinds[3];
    const Wall *walls[3];
    int faces[3];
    bool fixed; /* whether the rule is the same everywhere and always */
} Crossing;

static int wall_coefficient_count(WallKind kind) {
    return kind == WALL_ROBIN ? 2 : kind == WALL_VALUE || kind == WALL_FLUX;
}

static bool wall_is_fixed(const Workspace *workspace, const Wall *wall, int face) {
    bool fixed = true;
    for (int axis = 0; axis < 3; axis++)
        fixed &=
            is_constant(&workspace->faces[face], workspace->problem->faces[face].velocity[axis]);
    for (int i = 0; i < wall_coefficient_count(wall->kind); i++)
        fixed &= is_constant(&workspace->faces[face], wall->coefficients[i]);
    return fixed;
}

static Crossing crossing_of(const Workspace *workspace, const Links *links) {
    const FieldProblem *field = &workspace->problem->fields[links->field];
    Crossing crossing = {.fixed = true};
    for (int axis = 0; axis < 3; axis++) {
        int face = 2 * axis + (stencil_component(field->stencil, links->direction, axis) > 0);
        const Wall *wall = &field->walls[face];
        crossing.kinds[axis] = wall->kind;
        crossing.faces[axis] = face;
        if ((links->crossed >> axis & 1) && wall->kind != WALL_NO_FLUX) {
            crossing.walls[axis] = wall;
            crossing.fixed &= wall_is_fixed(workspace, wall, face);
        }
    }
    return crossing;
}

static void interpret_faces(const Workspace *workspace, const Crossing *crossing,
                            const Links *links, Chunk chunk) {
    Stencil stencil = workspace->fields[links->field].stencil;
    for (int axis = 0; axis < 3; axis++)
        chunk.row.node[axis] =
            2 * chunk.row.node[axis] + 1 + stencil_component(stencil, links->direction, axis);
    Vectors vectors = {0, (chunk.nodes + LANE_COUNT - 1) / LANE_COUNT};
    for (int axis = 0; axis < 3; axis++) {
        const Interpreter *face = &workspace->faces[crossing->faces[axis]];
        if (crossing->walls[axis])
            interpret_part(face, (Span){0, face->program->count}, &chunk, vectors);
    }
}

static WallRule rule_at(const Workspace *workspace, const Crossing *crossing, const Links *links,
                        int vector) {
    const Problem *problem = workspace->problem;
    WallPoint points[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const Wall *wall = crossing->walls[axis];
        const Interpreter *face = &workspace->faces[crossing->faces[axis]];
        const Value *velocity = problem->faces[crossing->faces[axis]].velocity;
        for (int i = 0; wall && i < wall_coefficient_count(wall->kind); i++)
            points[axis].coefficients[i] =
                operand_at(value_of(face, wall->coefficients[i]), vector);
        for (int i = 0; wall && i < 3; i++)
            points[axis].velocity[i] = operand_at(value_of(face, velocity[i]), vector);
    }
    return wall_rule(problem->fields[links->field].stencil, problem->equilibrium, links->direction,
                     links->crossed, crossing->kinds, points);
}

static inline void reflect_vector(const Links *links, const Row *row, int64_t node, WallRule rule) {
    const real *leaving = (const real *)links->leaving + node;
    real *entering = (real *)links->entering + node;
    int64_t left = row->count - node;
    if (left >= LANE_COUNT)
        *(UnalignedLanes *)entering = wall_apply(rule, *(const UnalignedLanes *)leaving);
    else
        store_some(entering, left, wall_apply(rule, load_some(leaving, left)));
}

static void reflect_varying(const Workspace *workspace, const Row *row, const Links *links,
                            const Crossing *crossing) {
    for (Chunk chunk = {.row = *row}; chunk_next(&chunk, workspace->axis, CHUNK_VECTORS);) {
        interpret_faces(workspace, crossing, links, chunk);
        for (int node = 0; node < chunk.nodes; node += LANE_COUNT)
            reflect_vector(links, row, chunk.offset + node,
                           rule_at(workspace, crossing, links, node / LANE_COUNT));
    }
}

static void reflect_row(Workspace *workspace, const Row *row, const Links *links) {
    FixedRule *fixed = &workspace->fields[links->field].rules[links->direction][links->crossed];
    if (!fixed->known) {
        Crossing crossing = crossing_of(workspace, links);
        if (!crossing.fixed) {
            reflect_varying(workspace, row, links, &crossing);
            return;
        }
        WallRule rule = rule_at(workspace, &crossing, links, 0);
        *fixed = (FixedRule){true, rule.gain[0], rule.offset[0]};
    }
    WallRule rule = {splat(fixed->gain), splat(fixed->offset)};
    for (int64_t node = 0; node < row->count; node += LANE_COUNT)
        reflect_vector(links, row, node, rule);
}

#endif
