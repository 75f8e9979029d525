#include "tests/support/support.h"

Test(process, passes_more_bytes_than_a_pipe_holds) {
    Text input = {0};
    Random random = {1};
    for (int i = 0; i < 1 << 16; i++)
        text_append_bytes(&input, &(uint64_t){random_bits(&random)}, sizeof(uint64_t));
    ProcessOutput output = {0};
    Error error = {0};
    cr_assert(process_run((const char *[]){"cat", NULL}, &input, &output, &error));
    cr_assert_eq(output.out.length, input.length);
    cr_assert_arr_eq(output.out.data, input.data, input.length);
    process_output_free(&output);
    text_free(&input);
}

Test(process, keeps_words_from_any_shell) {
    cr_assert_str_eq(RUN("echo", "$HOME", "`true`", "a  *").out, "$HOME `true` a  *\n");
}

Test(process, tells_how_the_program_ended) {
    expect_failure(RUN("sh", "-c", "echo why >&2; exit 3"), 3, "why");
    cr_assert_eq(RUN("sh", "-c", "kill -TERM $$").status, 128 + 15);
}

Test(process, names_a_program_that_is_missing) {
    ProcessOutput output = {0};
    Error error = {0};
    cr_assert(process_available("sh") && !process_available("no-such-program"));
    cr_assert(!process_run((const char *[]){"no-such-program", NULL}, NULL, &output, &error));
    assert_contains(error.message, "cannot start no-such-program");
}
