#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/support.h"

TestSuite(file, .init = scratch_enter, .fini = scratch_leave);

Test(file, a_draft_replaces_nothing_until_it_is_published) {
    Error error;
    File file;
    write_file("a", "old");
    chmod("a", 0600);
    write_file("a.partial", "left by a killed run");
    cr_assert(file_draft("a", true, &file, &error) && file_write(&file, 0, "new", 3, &error));
    cr_assert_str_eq(read_file("a", NULL), "old");
    cr_assert(file_publish(&file, true, &error));
    file_close(&file);
    cr_assert_str_eq(read_file("a", NULL), "new");
    cr_assert_not(file_exists("a.partial"));
    struct stat found;
    cr_assert(stat("a", &found) == 0 && (found.st_mode & ACCESSPERMS) == 0600);
}

Test(file, a_path_has_one_writer_before_and_after_it_is_published) {
    Error error;
    File first, second;
    cr_assert(file_draft("a", false, &first, &error));
    for (int published = 0; published < 2; published++) {
        cr_assert_not(file_draft("a", true, &second, &error));
        assert_contains(error.message, "another run is writing a");
        file_close(&second);
        cr_assert(published || file_publish(&first, false, &error));
    }
    cr_assert_not(file_open_to_append("a", &second, &error));
    file_close(&first);
    cr_assert(file_open_to_append("a", &second, &error));
    file_close(&second);
}

Test(file, a_symbolic_link_is_written_through) {
    write_file("target", "old");
    cr_assert_eq(symlink("target", "link"), 0);
    cr_assert(file_replace("link", "new", 3, false, &(Error){0}));
    cr_assert_str_eq(read_file("target", NULL), "new");
}

Test(file, only_a_regular_file_is_replaced) {
    Error error;
    cr_assert_eq(mkfifo("pipe", 0600), 0);
    cr_assert_not(file_replace("pipe", "new", 3, false, &error));
    assert_contains(error.message, "not a regular file");
}
