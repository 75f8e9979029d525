/* Walls, link by link. A wall lies half a cell beyond the last node. A density that leaves through
 * it after step n's collision comes back, changed, as a density of the state after that step.
 *
 * `crossed` is the bit set of the axes whose walls the link crosses: two or three at an edge or a
 * corner. Arrays of three are indexed by axis, and only their crossed entries are read.
 *
 * At a value wall the link turns back to its own node (anti-bounce-back). At all others it is
 * mirrored, and so moves on along the wall: bouncing it back would stop the flux along the wall
 * too, which is only first order. Either way each entering density has exactly one leaving one. */
#ifndef TRAPEZE_PHYSICS_WALLS_H
#define TRAPEZE_PHYSICS_WALLS_H

#include "kernels/physics/equilibrium.h"

/* A face's program, evaluated where the link crosses the face and half a step ahead. */
typedef struct {
    Lanes coefficients[2];
    Lanes velocity[3];
} WallPoint;

/* entering = gain·leaving + offset */
typedef struct {
    Lanes gain, offset;
} WallRule;

/* The axes along which the link is reversed. It enters as stencil_mirrored(leaving, these), at the
 * node that is a step along the leaving direction on the other axes. */
PHYSICS int wall_reversed_axes(int crossed, const WallKind kinds[3]) {
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        if ((crossed >> axis & 1) && kinds[axis] == WALL_VALUE)
            return 7;
    }
    return crossed;
}

/* Where two value walls meet, the link takes their mean. */
PHYSICS WallRule value_rule(Stencil stencil, Equilibrium equilibrium, int leaving, int crossed,
                            const WallKind kinds[3], const WallPoint points[3]) {
    Lanes total = splat(0);
    int walls = 0;
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        if (!(crossed >> axis & 1) || kinds[axis] != WALL_VALUE)
            continue;
        Parts gamma = equilibrium_parts(stencil, equilibrium, leaving, points[axis].velocity);
        total = mul_add(gamma.even, points[axis].coefficients[0], total);
        walls++;
    }
    WallRule rule = {splat(-1), total * (2 / (real)walls)};
    return rule;
}

/* The link's share of the flux through the wall of axis `normal`: γ's factors along the wall. They
 * are the weights at rest if nothing flows along it, and keep a uniform φ uniform if it does. */
PHYSICS Lanes flux_share(Stencil stencil, int leaving, int crossed, int normal,
                         const Lanes velocity[3]) {
    Lanes share = splat(1);
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        if (!stencil_is_product(stencil) || axis >= stencil_axes(stencil) || axis == normal)
            continue;
        Factor factor = axis_factor(stencil_component(stencil, leaving, axis), velocity[axis]);
        Lanes even = factor.constant + factor.quadratic;
        share *= crossed >> axis & 1 ? even : even + factor.linear;
    }
    return share;
}

/* Every wall but a value wall lets in a flux of supply − transfer·φ, so entering − leaving is the
 * link's share of that, with φ at the wall from entering + leaving = (γ_entering + γ_leaving)·φ. */
PHYSICS WallRule flux_rule(Stencil stencil, Equilibrium equilibrium, int leaving, int crossed,
                           const WallKind kinds[3], const WallPoint points[3]) {
    Lanes supply = splat(0), uptake = splat(0);
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        if (!(crossed >> axis & 1) || kinds[axis] == WALL_NO_FLUX)
            continue;
        const Lanes *given = points[axis].coefficients, *u = points[axis].velocity;
        Lanes share = flux_share(stencil, leaving, crossed, axis, u);
        if (kinds[axis] != WALL_OUTFLOW)
            supply += share * (kinds[axis] == WALL_FLUX ? given[0] : given[0] * given[1]);
        if (kinds[axis] == WALL_FLUX)
            continue;
        Lanes outward = (real)stencil_component(stencil, leaving, axis) * u[axis];
        Parts out = equilibrium_parts(stencil, equilibrium, leaving, u);
        Parts in =
            equilibrium_parts(stencil, equilibrium, stencil_mirrored(stencil, leaving, crossed), u);
        uptake += share * (kinds[axis] == WALL_ROBIN ? given[0] : outward) /
                  ((out.even + in.even) + (out.odd + in.odd));
    }
    WallRule rule = {(1 - uptake) / (1 + uptake), supply / (1 + uptake)};
    return rule;
}

PHYSICS WallRule wall_rule(Stencil stencil, Equilibrium equilibrium, int leaving, int crossed,
                           const WallKind kinds[3], const WallPoint points[3]) {
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        if ((crossed >> axis & 1) && kinds[axis] == WALL_VALUE)
            return value_rule(stencil, equilibrium, leaving, crossed, kinds, points);
    }
    return flux_rule(stencil, equilibrium, leaving, crossed, kinds, points);
}

PHYSICS Lanes wall_apply(WallRule rule, Lanes leaving) {
    return mul_add(rule.gain, leaving, rule.offset);
}

#endif
