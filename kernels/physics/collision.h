/* The two-relaxation-time collision with a source, pair of opposite directions by pair.
 *
 * In moments it is Υ* = (1 − S)Υ + (Sφ̃ + Q)Γ. S has one rate for all even moments and one for all
 * odd ones, so the even and the odd part of each pair relax by themselves and no matrix is needed.
 */
#ifndef TRAPEZE_PHYSICS_COLLISION_H
#define TRAPEZE_PHYSICS_COLLISION_H

#include "kernels/physics/equilibrium.h"

/* All that the collision needs of u and M. Where they are uniform, it is worked out once. */
typedef struct {
    Parts omega;
    Parts keep; /* (1 − ω)/2 */
    Parts gamma[MAX_DIRECTIONS / 2];
} Relaxation;

PHYSICS void relaxation_set(Relaxation *relaxation, Stencil stencil, Equilibrium equilibrium,
                            const Lanes velocity[3], Lanes omega_even, Lanes omega_odd) {
    Parts omega = {omega_even, omega_odd};
    Parts keep = {REAL(0.5) * (1 - omega_even), REAL(0.5) * (1 - omega_odd)};
    relaxation->omega = omega;
    relaxation->keep = keep;
    UNROLLED
    for (int pair = 0; pair < stencil_directions(stencil) / 2; pair++)
        relaxation->gamma[pair] = equilibrium_parts(stencil, equilibrium, 2 * pair + 1, velocity);
}

/* φ̃ = Σh, by the pairs that the collision adds up too. */
PHYSICS Lanes density_sum(Stencil stencil, const Lanes *h) {
    Lanes sum = h[0];
    UNROLLED
    for (int i = 1; i < stencil_directions(stencil); i += 2)
        sum += h[i] + h[i + 1];
    return sum;
}

/* A collision under way, so that a caller short of registers can hold one pair at a time. */
typedef struct {
    Parts drive; /* ωφ̃ + Q */
    Lanes spare; /* Q, and what the moving densities have given up */
} Colliding;

PHYSICS Colliding collision_begin(const Relaxation *relaxation, Lanes sum, Lanes source) {
    Colliding collision = {
        {mul_add(relaxation->omega.even, sum, source), mul_add(relaxation->omega.odd, sum, source)},
        source};
    return collision;
}

PHYSICS void collide_pair(Colliding *collision, const Relaxation *relaxation, int pair,
                          Lanes *forward, Lanes *backward) {
    Lanes both = *forward + *backward;
    Parts gamma = relaxation->gamma[pair];
    Lanes even = mul_add(gamma.even, collision->drive.even, relaxation->keep.even * both);
    Lanes odd =
        mul_add(gamma.odd, collision->drive.odd, relaxation->keep.odd * (*forward - *backward));
    *forward = even + odd;
    *backward = even - odd;
    collision->spare += mul_add(splat(-2), even, both);
}

/* Rounded weights do not add up to 1. Giving the remainder to the density at rest keeps that from
 * making the total drift. */
PHYSICS Lanes collide_rest(const Colliding *collision, Lanes rest) {
    return rest + collision->spare;
}

/* `source` is Q·Δt at the root. An immobile field only gains it. */
PHYSICS void collide(Stencil stencil, const Relaxation *relaxation, Lanes sum, Lanes source,
                     Lanes *h) {
    if (stencil == D0Q1) {
        h[0] += source;
        return;
    }
    Colliding collision = collision_begin(relaxation, sum, source);
    UNROLLED
    for (int i = 1; i < stencil_directions(stencil); i += 2)
        collide_pair(&collision, relaxation, i / 2, &h[i], &h[i + 1]);
    h[0] = collide_rest(&collision, h[0]);
}

#endif
