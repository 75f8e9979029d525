/* One suite serves every back end: simulate.h says how one is chosen. */
#include <criterion/hooks.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/conformance/simulate.h"

enum { SKIPPED = 77 }; /* CTest's SKIP_RETURN_CODE */

ReportHook(PRE_ALL)(struct criterion_test_set *tests) {
    (void)tests;
    if (backend_under_test())
        return;
    fputs("This machine lacks the back end that TRAPEZE_TEST_BACKEND names.\n", stderr);
    exit(SKIPPED);
}
