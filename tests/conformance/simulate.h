/* Runs cases on the back end under test. `changes` are overrides as --set takes them, with a
 * semicolon between each two. What these functions return lives until the test ends. */
#ifndef TRAPEZE_TESTS_SIMULATE_H
#define TRAPEZE_TESTS_SIMULATE_H

#include <math.h>

#include "host/solver/solver.h"
#include "tests/support/support.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* The fields at the end of a run. */
typedef struct {
    int field_count;
    int64_t nodes[3], count;
    double *phi[MAX_FIELDS];
    double *source[MAX_FIELDS]; /* Q·Δt */
    FieldSummary summaries[MAX_FIELDS];
} Solution;

/* How the work is split, none of which may change a result. Zeros choose. */
typedef struct {
    int threads, depth;
    int64_t tile[2];
    int64_t snapshot_every;
} Schedule;

/* The one that TRAPEZE_TEST_BACKEND names: "baseline", "avx2", "avx512" or "cuda". Unset, it is the
 * CPU's best. NULL if this machine lacks it. */
const Backend *backend_under_test(void);

void *allocate(size_t count, size_t size);

/* The caller frees these two. */
Case *parse(const char *text, const char *changes);
Solver *start(const Case *c, Schedule schedule);

void advance(Solver *solver, int64_t steps);
Solution solution_for(const Case *c); /* of the right size, and all zeros */
Solution observe(const Case *c, Solver *solver);

Solution simulate(const char *text, const char *changes);
Solution simulate_on(Schedule schedule, const char *text, const char *changes);

/* Why the case is refused or its run fails. The status is STATUS_OK if it runs to its end. */
Error attempt(const char *text, const char *changes);

/* Whether any warning about the case holds these words. */
bool warns(const char *text, const char *changes, const char *words);

/* The number just before the last " steps" of a message, which is the remedy; 0 if there is none.
 */
int64_t steps_named(const char *message);

double value_at(const Solution *solution, int field, int64_t x, int64_t y, int64_t z);

/* Over all fields and nodes; infinite if any value is NaN. */
double largest_difference(const Solution *a, const Solution *b);
bool same_bits(const Solution *a, const Solution *b);

#define expect_near(value, expected, tolerance, label)                                             \
    cr_expect(fabs((value) - (expected)) <= (tolerance), "%s: %s is %.16g, not %.16g", label,      \
              #value, (double)(value), (double)(expected))

#endif
