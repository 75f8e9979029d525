/* The safeguarded search for the root of F = φ − Q(φ)/2 − φ̃, for one field.
 *
 * It walks from φ̃ by Newton steps, and halves a step that leaves the source's domain, lands where F
 * falls, or seems to have crossed a stretch where it does. So it stays on its branch or fails. Once
 * F has changed sign, it bisects wherever Newton would do worse. If F jumps over zero, as `if` and
 * `sign` can make it, the root is the place of the jump.
 *
 *   Search search = search_begin(sum, wanted);
 *   for (int i = 0; i < SEARCH_ITERATIONS && any_lane(search.active); i++)
 *       search_step(&search, sum, anchor, the Rate at search.trial);
 *   Root root = search_root(&search, sum);
 */
#ifndef TRAPEZE_PHYSICS_SEARCH_H
#define TRAPEZE_PHYSICS_SEARCH_H

#include "kernels/physics/root.h"

enum { SEARCH_ITERATIONS = 400 };

typedef struct {
    Lanes trial;
    Lanes point, residual, rise; /* the last trial that was accepted, and F and F′ there */
    Lanes far;                   /* the bracket's other end */
    Lanes damping;
    Lanes short_step; /* one that is trusted even across a jump */
    Mask active, found;
    Mask placed, bracketed; /* whether `point` and `far` exist */
} Search;

PHYSICS Search search_begin(Lanes sum, Mask wanted) {
    Lanes zero = splat(0), one = splat(1);
    Mask active = wanted & is_finite(sum), none = no_lane();
    Search search = {sum, sum, zero, one, sum, one, zero, active, none, none, none};
    return search;
}

/* Between the ends of a step the slope of F may dip, but not far below its values at both. */
PHYSICS Mask search_stays_on_branch(const Search *search, Lanes residual, Lanes rise) {
    Lanes step = search->trial - search->point;
    Lanes least_slope = REAL(0.5) * lesser(splat(1), lesser(rise, search->rise));
    return mask_not(search->placed) | (absolute(step) <= search->short_step) |
           ((residual - search->residual) / step >= least_slope);
}

PHYSICS void search_accept(Search *search, Mask accepted, Lanes residual, Lanes rise) {
    Mask crossed =
        accepted & search->placed &
        (((residual < 0) & (search->residual > 0)) | ((residual > 0) & (search->residual < 0)));
    search->far = choose(crossed, search->point, search->far);
    search->bracketed |= crossed;
    search->short_step =
        choose(search->placed, search->short_step, REAL(1e-3) * absolute(residual));
    search->point = choose(accepted, search->trial, search->point);
    search->residual = choose(accepted, residual, search->residual);
    search->rise = choose(accepted, rise, search->rise);
    search->damping = choose(accepted, splat(1), REAL(0.5) * search->damping);
    search->placed |= accepted;
}

PHYSICS void search_propose(Search *search, Lanes sum, Lanes anchor) {
    Lanes size = absolute(search->point);
    Lanes noise = 2 * REAL_EPSILON * (size + absolute(sum) + absolute(anchor));
    Lanes step = -search->residual / search->rise;
    Lanes half_way = REAL(0.5) * (search->far - search->point);
    step = choose(search->bracketed & (absolute(step) > absolute(half_way)), half_way, step);
    Mask settled =
        search->active & search->placed &
        ((absolute(search->residual) <= noise) | (absolute(step) <= 2 * REAL_EPSILON * size) |
         (search->bracketed & (absolute(half_way) <= REAL(0.25) * noise)));
    Lanes trial = mul_add(search->damping, step, search->point);
    search->trial = choose(search->active, choose(search->placed, trial, anchor), search->trial);
    search->short_step = greater(search->short_step, 64 * noise);
    search->found |= settled;
    search->active &= mask_not(settled);
}

PHYSICS void search_step(Search *search, Lanes sum, Lanes anchor, Rate rate) {
    Lanes residual = mul_add(splat(REAL(-0.5)), rate.value, search->trial - sum);
    Lanes rise = mul_add(splat(REAL(-0.5)), rate.slope, splat(1));
    /* A square root has an infinite or undefined slope at 0, where it is a fair source. */
    rise = choose(rise <= REAL_GREATEST, rise, splat(1));
    Mask defined = is_finite(residual);
    Mask accepted =
        search->active & defined & (rise > 0) & search_stays_on_branch(search, residual, rise);
    /* Where the source is undefined at φ̃, the anchor is a second start. Where F falls at φ̃, a root
     * on either side would be a guess. */
    search->active &= search->placed | accepted | (mask_not(defined) & (search->trial != anchor));
    search_accept(search, accepted, residual, rise);
    search_propose(search, sum, anchor);
}

PHYSICS Root search_root(const Search *search, Lanes sum) {
    Lanes source = 2 * (search->trial - sum);
    Root root = {search->trial, source, (Mask)(search->found & is_finite(source))};
    return root;
}

#endif
