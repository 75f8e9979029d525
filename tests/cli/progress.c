/* The clock is moved by changing the times that a Progress has stored. */
#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/cli/command.h"
#include "tests/support/support.h"

TestSuite(progress, .init = scratch_enter, .fini = scratch_leave);

/* A resumed run goes from step 40 to step 50 of 100 in a minute. */
static Progress progress_after_a_minute(const Arguments *arguments) {
    Progress progress = progress_begin(arguments);
    progress_update(&progress, 40, 100, "step 40");
    progress.began -= 60;
    progress.shown_at -= 60;
    progress_update(&progress, 50, 100, "step 50");
    return progress;
}

static const char *logged(bool quiet) {
    cr_assert(freopen("log", "w", stderr));
    Arguments arguments = {.quiet = quiet};
    Progress progress = progress_after_a_minute(&arguments);
    progress_update(&progress, 51, 100, "step 51");
    progress_end(&progress);
    fflush(stderr);
    return read_file("log", NULL);
}

Test(progress, a_log_gets_an_occasional_plain_line) {
    const char *log = logged(false);
    assert_contains(log, " 50% step 50, 5 min ");
    cr_assert(!strpbrk(log, "\r\033") && !strstr(log, "step 40") && !strstr(log, "step 51"));
    cr_assert_str_empty(logged(true));
}

Test(progress, a_terminal_gets_a_bar_that_fits_and_gives_way_to_messages) {
    int screen = -1, terminal = -1;
    cr_assert(openpty(&screen, &terminal, NULL, NULL, &(struct winsize){.ws_col = 40}) == 0);
    dup2(terminal, STDERR_FILENO);
    setenv("TERM", "xterm", 1);
    Arguments arguments = {0};
    progress_after_a_minute(&arguments);
    print_warning("hot");
    char shown[256] = "";
    while (!strchr(shown, '\n'))
        cr_assert(read(screen, shown + strlen(shown), 1) == 1);
    cr_assert_str_eq(shown,
                     "\r[############............]  50% step 50\033[K\r\033[Kwarning: hot\r\n");
}
