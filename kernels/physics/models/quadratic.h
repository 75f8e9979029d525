/* Q = −λ(φ² − bφ + c) */
#ifndef TRAPEZE_PHYSICS_MODELS_QUADRATIC_H
#define TRAPEZE_PHYSICS_MODELS_QUADRATIC_H

#include "kernels/physics/root.h"

PHYSICS Rate quadratic_rate(Lanes phi, const Lanes *coefficients) {
    Lanes lambda = coefficients[0], b = coefficients[1], c = coefficients[2];
    Rate rate = {-lambda * mul_add(phi - b, phi, c), lambda * mul_add(splat(-2), phi, b)};
    return rate;
}

PHYSICS Root quadratic_quick(Lanes sum, const Lanes *coefficients) {
    Lanes half = REAL(0.5) * coefficients[0];
    Lanes phi = rising_quadratic_root(half, mul_add(-half, coefficients[1], splat(1)),
                                      mul_add(-half, coefficients[2], sum));
    return root_at(phi, sum, quadratic_rate(phi, coefficients), every_lane());
}

#define quadratic_careful quadratic_quick

#endif
