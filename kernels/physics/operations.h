/* The operations of names.h, as the CPU's interpreter and the generated CUDA source call them. */
#ifndef TRAPEZE_PHYSICS_OPERATIONS_H
#define TRAPEZE_PHYSICS_OPERATIONS_H

#include "kernels/physics/lanes.h"

#define UNARY(name, result)                                                                        \
    PHYSICS Lanes op_##name(Lanes a) {                                                             \
        return result;                                                                             \
    }
#define BINARY(name, result)                                                                       \
    PHYSICS Lanes op_##name(Lanes a, Lanes b) {                                                    \
        return result;                                                                             \
    }

PHYSICS Lanes truth(Mask mask) {
    return choose(mask, splat(1), splat(0));
}

PHYSICS Mask is_nan(Lanes a) {
    return mask_not(absolute(a) >= 0);
}

/* clang-format off */
BINARY(add, a + b)
BINARY(subtract, a - b)
BINARY(multiply, a * b)
BINARY(divide, a / b)
UNARY(negate, -a)
BINARY(less, truth(a < b))
BINARY(less_equal, truth(a <= b))
BINARY(equal, truth(a == b))
BINARY(not_equal, truth(a != b))
BINARY(both, truth((a != 0) & (b != 0)))
BINARY(either, truth((a != 0) | (b != 0)))
UNARY(is_zero, truth(a == 0))
UNARY(sin, ELEMENTARY(sin)(a))
UNARY(cos, ELEMENTARY(cos)(a))
UNARY(tan, ELEMENTARY(tan)(a))
UNARY(asin, ELEMENTARY(asin)(a))
UNARY(acos, ELEMENTARY(acos)(a))
UNARY(atan, ELEMENTARY(atan)(a))
BINARY(atan2, ELEMENTARY(atan2)(a, b))
UNARY(sinh, ELEMENTARY(sinh)(a))
UNARY(cosh, ELEMENTARY(cosh)(a))
UNARY(tanh, ELEMENTARY(tanh)(a))
UNARY(sech, 1 / ELEMENTARY(cosh)(a))
UNARY(exp, ELEMENTARY(exp)(a))
UNARY(expm1, ELEMENTARY(expm1)(a))
UNARY(log, ELEMENTARY(log)(a))
UNARY(log1p, ELEMENTARY(log1p)(a))
UNARY(log10, ELEMENTARY(log10)(a))
UNARY(sqrt, square_root(a))
UNARY(cbrt, ELEMENTARY(cbrt)(a))
BINARY(pow, ELEMENTARY(pow)(a, b))
UNARY(erf, ELEMENTARY(erf)(a))
UNARY(abs, absolute(a))
UNARY(sign, choose(absolute(a) > 0, with_sign_of(splat(1), a), a))
UNARY(floor, ROUNDING(floor)(a))
UNARY(ceil, ROUNDING(ceil)(a))
UNARY(round, ROUNDING(round)(a))
BINARY(min, choose((a < b) | is_nan(a), a, b))
BINARY(max, choose((a > b) | is_nan(a), a, b))
#ifdef SLEEF
BINARY(hypot, SLEEF(hypot, u05)(a, b))
UNARY(erfc, SLEEF(erfc, u15)(a))
#else
BINARY(hypot, ELEMENTARY(hypot)(a, b))
UNARY(erfc, ELEMENTARY(erfc)(a))
#endif
/* clang-format on */

PHYSICS Lanes op_choose(Lanes condition, Lanes a, Lanes b) {
    return choose(condition != 0, a, b);
}

PHYSICS Lanes op_mod(Lanes a, Lanes b) {
    Lanes remainder = ROUNDING(fmod)(a, b);
    Mask wrong_sign = ((remainder < 0) & (b > 0)) | ((remainder > 0) & (b < 0));
    return choose(wrong_sign, remainder + b, remainder);
}

#undef UNARY
#undef BINARY

#endif
