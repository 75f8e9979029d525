/* Cases that several parts of the suite use. The emulated GPU compiles a kernel for each new
 * structure of case, so tests vary the parameters of these where they can. */
#ifndef TRAPEZE_TESTS_CASES_H
#define TRAPEZE_TESTS_CASES_H

/* The paper's Allen-Cahn case, with the rate as a name for other sources to use. */
#define PAPER_CASE                                                                                 \
    "parameters: {L: 256, T: 64, Fo: 1e-6, Pe: 1e3, Da: 1e6, rate: Da*Fo}\n"                       \
    "domain: {size: [1, 1], nodes: [L, L]}\n"                                                      \
    "time: {end: 1, steps: T}\n"                                                                   \
    "velocity: [Pe*Fo, 0]\n"                                                                       \
    "fields:\n"                                                                                    \
    "  phi:\n"                                                                                     \
    "    diffusivity: Fo\n"                                                                        \
    "    initial: (exp(sin(2*pi*x)) - 2*exp(sin(4*pi*y))) / (2*e - 1/e)\n"                         \
    "    source: {model: allen-cahn, rate: rate}\n"                                                \
    "scheme: {magic: 1/12}\n"

/* Periodic, with every term of the equation at work but the source, which tests add. */
#define PROBE_CASE                                                                                 \
    "domain: {size: [1, 0.5], nodes: [24, 12]}\n"                                                  \
    "time: {end: 0.5, steps: 40}\n"                                                                \
    "velocity: [0.3, -0.2]\n"                                                                      \
    "fields:\n"                                                                                    \
    "  phi:\n"                                                                                     \
    "    diffusivity: 0.01\n"                                                                      \
    "    initial: 0.5 + 0.3*sin(2*pi*x)*cos(4*pi*y) + 0.1*cos(4*pi*y)\n"

#define SOURCE "fields.phi.source="
#define ALLEN_CAHN SOURCE "{model: allen-cahn, rate: 4};"

#define THREE_AXES                                                                                 \
    "domain={size: [1, 0.5, 0.25], nodes: [24, 12, 6]}; velocity=[0.3, -0.2, 0.1];"                \
    "fields.phi.initial=0.5 + 0.3*sin(2*pi*x)*cos(4*pi*y) + 0.1*cos(8*pi*z);"

/* One node's worth of reaction: nothing varies, so the scheme is the trapezoidal rule. */
#define UNIFORM_CASE                                                                               \
    "parameters: {phi0: 1, end: 1, T: 1}\n"                                                        \
    "domain: {size: [3, 2], nodes: [3, 2]}\n"                                                      \
    "time: {end: end, steps: T}\n"                                                                 \
    "fields: {phi: {diffusivity: 0.1*T/end, initial: phi0}}\n"

#define SMALL_SQUARE                                                                               \
    "domain: {size: [1.1, 0.6], nodes: [11, 6]}\n"                                                 \
    "time: {end: 0.5, steps: 10}\n"                                                                \
    "velocity: [0.2, -0.1]\n"

#define BRUSSELATOR_CASE                                                                           \
    SMALL_SQUARE                                                                                   \
    "fields:\n"                                                                                    \
    "  u: {diffusivity: 0.01, initial: 3 + sin(9*x + 7*y), source: 3 - 6*u + u^2*v}\n"             \
    "  v: {diffusivity: 0.09, initial: 1.5 + x*y, source: 5*u - u^2*v}\n"

/* Fields in a box, each with another mix of walls, so that all pairs of kinds meet at an edge. The
 * walls, the flow and the source vary in space and time. `nodes` is a list such as "7, 5"; the axes
 * in the bit set `periodic` have no walls. */
const char *mixed_walls_case(const char *nodes, unsigned periodic);

#endif
