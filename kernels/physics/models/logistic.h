/* Q = λφ(1 − φ/capacity) */
#ifndef TRAPEZE_PHYSICS_MODELS_LOGISTIC_H
#define TRAPEZE_PHYSICS_MODELS_LOGISTIC_H

#include "kernels/physics/root.h"

PHYSICS Rate logistic_rate(Lanes phi, const Lanes *coefficients) {
    Lanes crowding = coefficients[0] / coefficients[1], room = coefficients[1] - phi;
    Rate rate = {crowding * phi * room, crowding * (room - phi)};
    return rate;
}

PHYSICS Root logistic_quick(Lanes sum, const Lanes *coefficients) {
    Lanes crowding = coefficients[0] / coefficients[1];
    Lanes phi = rising_quadratic_root(REAL(0.5) * crowding, 1 - REAL(0.5) * coefficients[0], sum);
    return root_at(phi, sum, logistic_rate(phi, coefficients), every_lane());
}

#define logistic_careful logistic_quick

#endif
