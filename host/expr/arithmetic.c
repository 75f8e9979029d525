#include "host/expr/arithmetic.h"

#include <math.h>

static double floored_remainder(double a, double b) {
    double remainder = fmod(a, b);
    return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

static double power(double a, double b) {
    return b == 2 ? a * a : pow(a, b);
}

#define MEANINGS(X)                                                                                \
    X(ADD, a[i] + b[i])                                                                            \
    X(SUBTRACT, a[i] - b[i])                                                                       \
    X(MULTIPLY, a[i] * b[i])                                                                       \
    X(DIVIDE, a[i] / b[i])                                                                         \
    X(NEGATE, -a[i])                                                                               \
    X(LESS, a[i] < b[i] ? 1.0 : 0.0)                                                               \
    X(LESS_EQUAL, a[i] <= b[i] ? 1.0 : 0.0)                                                        \
    X(EQUAL, a[i] == b[i] ? 1.0 : 0.0)                                                             \
    X(NOT_EQUAL, a[i] != b[i] ? 1.0 : 0.0)                                                         \
    X(AND, a[i] != 0 && b[i] != 0 ? 1.0 : 0.0)                                                     \
    X(OR, a[i] != 0 || b[i] != 0 ? 1.0 : 0.0)                                                      \
    X(NOT, a[i] == 0 ? 1.0 : 0.0)                                                                  \
    X(IF, a[i] != 0 ? b[i] : c[i])                                                                 \
    X(SIN, sin(a[i]))                                                                              \
    X(COS, cos(a[i]))                                                                              \
    X(TAN, tan(a[i]))                                                                              \
    X(ASIN, asin(a[i]))                                                                            \
    X(ACOS, acos(a[i]))                                                                            \
    X(ATAN, atan(a[i]))                                                                            \
    X(ATAN2, atan2(a[i], b[i]))                                                                    \
    X(SINH, sinh(a[i]))                                                                            \
    X(COSH, cosh(a[i]))                                                                            \
    X(TANH, tanh(a[i]))                                                                            \
    X(SECH, 1 / cosh(a[i]))                                                                        \
    X(EXP, exp(a[i]))                                                                              \
    X(EXPM1, expm1(a[i]))                                                                          \
    X(LOG, log(a[i]))                                                                              \
    X(LOG1P, log1p(a[i]))                                                                          \
    X(LOG10, log10(a[i]))                                                                          \
    X(SQRT, sqrt(a[i]))                                                                            \
    X(CBRT, cbrt(a[i]))                                                                            \
    X(POW, power(a[i], b[i]))                                                                      \
    X(HYPOT, hypot(a[i], b[i]))                                                                    \
    X(ERF, erf(a[i]))                                                                              \
    X(ERFC, erfc(a[i]))                                                                            \
    X(ABS, fabs(a[i]))                                                                             \
    X(SIGN, a[i] > 0 ? 1 : a[i] < 0 ? -1 : a[i])                                                   \
    X(FLOOR, floor(a[i]))                                                                          \
    X(CEIL, ceil(a[i]))                                                                            \
    X(ROUND, round(a[i]))                                                                          \
    X(MOD, floored_remainder(a[i], b[i]))                                                          \
    X(MIN, a[i] < b[i] || isnan(a[i]) ? a[i] : b[i])                                               \
    X(MAX, a[i] > b[i] || isnan(a[i]) ? a[i] : b[i])

#define DEFINE_LOOP(id, meaning)                                                                   \
    static void loop_##id(const double *a, const double *b, const double *c, double *results,      \
                          int count) {                                                             \
        (void)b;                                                                                   \
        (void)c;                                                                                   \
        _Pragma("omp simd") for (int i = 0; i < count; i++) results[i] = (meaning);                \
    }
MEANINGS(DEFINE_LOOP)

typedef void Loop(const double *a, const double *b, const double *c, double *results, int count);
#define LOOP_ROW(id, meaning) [OP_##id] = loop_##id,
static Loop *const loops[OPERATION_COUNT] = {MEANINGS(LOOP_ROW)};

void operate(Operation operation, const double *const arguments[3], double *results, int count) {
    loops[operation](arguments[0], arguments[1], arguments[2], results, count);
}

void noise_row(double seed, const int64_t *i, int64_t j, int64_t k, double *results, int count) {
    uint64_t row = mix_bits(mix_bits(mix_bits(bits_of(seed)) + (uint64_t)k) + (uint64_t)j);
    for (int n = 0; n < count; n++)
        results[n] = (double)(int64_t)(mix_bits(row + (uint64_t)i[n]) >> 11) * 0x1p-53;
}
