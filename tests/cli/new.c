#include "tests/support/support.h"

TestSuite(new, .init = scratch_enter, .fini = scratch_leave);

Test(new, the_starter_runs_with_no_warning) {
    expect_success(TRAPEZE("new"));
    cr_assert_str_empty(expect_success(TRAPEZE("run", "case.yaml", "--quiet")).err);
}

Test(new, the_starter_is_valid_with_its_optional_keys) {
    expect_success(TRAPEZE("new"));
    expect_success(RUN("sed", "-i", "-E", "s/^( *)# ( *[a-z+-]+:)/\\1\\2/", "case.yaml"));
    assert_contains(read_file("case.yaml", NULL), "\n      x+: outflow");
    assert_contains(read_file("case.yaml", NULL), "\n  precision: single");
    expect_success(TRAPEZE("check", "case.yaml"));
}

Test(new, an_example_is_the_file_of_the_checkout) {
    const char *original = read_file(SOURCE_PATH("cases/paper/allen_cahn.yaml"), NULL);
    expect_success(TRAPEZE("new", "Allen-Cahn"));
    cr_assert_str_eq(read_file("allen_cahn.yaml", NULL), original);
    cr_assert_str_eq(expect_success(TRAPEZE("new", "allen_cahn.yaml", "-o", "-")).out, original);
    assert_contains(expect_success(TRAPEZE("new", "--list")).out,
                    " Allen-Cahn in a uniform flow\n");
    expect_failure(TRAPEZE("new", "alen_cahn"), 2, "did you mean \"allen_cahn\"?");
}

Test(new, replaces_a_file_only_by_force) {
    write_file("case.yaml", "mine");
    expect_failure(TRAPEZE("new"), 2, "--force");
    cr_assert_str_eq(read_file("case.yaml", NULL), "mine");
    expect_success(TRAPEZE("new", "--force"));
    assert_contains(read_file("case.yaml", NULL), "fields:");
    expect_failure(TRAPEZE("new", "-o", "no/such/folder.yaml"), 1, "No such file");
}
