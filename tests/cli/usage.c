#include "tests/support/support.h"

TestSuite(usage, .init = scratch_enter, .fini = scratch_leave);

#define REFUSED(part, ...) cr_assert_str_empty(expect_failure(TRAPEZE(__VA_ARGS__), 2, part).out)

Test(usage, version_and_help_go_to_standard_output) {
    cr_assert_str_eq(expect_success(TRAPEZE("--version")).out, "trapeze " TRAPEZE_VERSION "\n");
    cr_assert_str_eq(expect_success(TRAPEZE("run", "--version")).out,
                     "trapeze " TRAPEZE_VERSION "\n");
    assert_contains(expect_success(TRAPEZE("--help")).out, "compare A.nc B.nc");
    assert_contains(expect_success(TRAPEZE("plot", "-h")).out, "-o, --output FILE");
    cr_assert_str_eq(TRAPEZE("help", "plot").out, TRAPEZE("plot", "--help").out);
    cr_assert_str_empty(expect_failure(RUN(TRAPEZE_PROGRAM), 2, "Usage:").out);
}

Test(usage, a_slip_gets_a_suggestion) {
    REFUSED("unknown command \"polt\"; did you mean \"plot\"?", "polt");
    REFUSED("did you mean \"run case.yaml\"?", "case.yaml");
    REFUSED("flags come after the command", "--json", "doctor");
    REFUSED("unknown flag \"--treads\"; did you mean \"--threads\"?", "run", "a", "--treads=2");
    REFUSED("did you mean \"--output\"?", "new", "-output");
    REFUSED("did you mean \"--force\"?", "new", "-force");
    REFUSED("each override needs a --set of its own", "run", "a", "--set", "L=1", "T=2");
}

Test(usage, abbreviations_are_refused) {
    REFUSED("did you mean \"--force\"?", "new", "--fo");
    cr_assert(!file_exists("case.yaml"));
}

Test(usage, a_common_flag_is_refused_only_where_it_would_mislead) {
    REFUSED("--set does not apply to plot", "plot", "a.nc", "--set", "L=8");
    REFUSED("--json does not apply to new", "new", "--json");
    expect_success(TRAPEZE("new", "--backend=cpu", "--threads=1"));
    expect_success(TRAPEZE("check", "case.yaml", "--force"));
}

Test(usage, values_are_checked) {
    REFUSED("--force takes no value", "new", "--force=no");
    REFUSED("--output needs a value", "new", "-o");
    REFUSED("--output needs a value", "new", "-o", "");
    REFUSED("--output needs a value, FILE, before --force", "new", "-o", "--force");
    REFUSED("--backend takes auto, cpu or cuda", "run", "a", "--backend", "gpu");
    const char *const counts[] = {"0", "-1", "1.5", "two", "2x", "99999999999999999999"};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        REFUSED("--threads takes a whole number", "run", "a", "--threads", counts[i]);
}

Test(usage, operands_are_counted) {
    REFUSED("compare needs A.nc B.nc", "compare", "a.nc");
    REFUSED("unexpected \"b.nc\"", "plot", "a.nc", "b.nc");
}

Test(usage, flags_may_follow_operands_and_a_double_dash_ends_them) {
    expect_success(
        RUN("env", "POSIXLY_CORRECT=1", TRAPEZE_PROGRAM, "new", "starter", "-qo", "./-a.yaml"));
    expect_success(TRAPEZE("check", "--", "-a.yaml"));
}

Test(usage, output_that_is_lost_is_a_failure) {
    expect_failure(RUN("sh", "-c", "\"$0\" new -o - >/dev/full", TRAPEZE_PROGRAM), 1,
                   "cannot write to standard output: No space left");
    expect_failure(RUN("sh", "-c", "\"$0\" --version >&-", TRAPEZE_PROGRAM), 1,
                   "cannot write to standard output");
}

Test(usage, messages_stay_out_of_the_result_when_standard_error_is_closed) {
    expect_success(TRAPEZE("new"));
    expect_success(TRAPEZE("run", "case.yaml", "--set", "N=32", "-o", "open.nc"));
    expect_success(RUN("sh", "-c", "\"$0\" run case.yaml --set N=32 2>&-", TRAPEZE_PROGRAM));
    json_t *report = outcome_json(TRAPEZE("compare", "case.nc", "open.nc", "--json"));
    cr_assert_eq(number_at(report, "fields.u.max_difference"), 0);
}
