#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/arena.h"
#include "host/base/text.h"
#include "tests/support/support.h"

static Arena kept;
static char scratch[PATH_MAX];

void scratch_enter(void) {
    const char *parent = getenv("TMPDIR");
    text_format(scratch, sizeof scratch, "%s/trapeze-test-XXXXXX", parent ? parent : "/tmp");
    cr_assert(mkdtemp(scratch) && chdir(scratch) == 0, "%s: %s", scratch, strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

void scratch_leave(void) {
    nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void write_bytes(const char *path, const void *bytes, size_t count) {
    FILE *file = fopen(path, "wb");
    cr_assert(file, "%s: %s", path, strerror(errno));
    size_t written = fwrite(bytes, 1, count, file);
    cr_assert(fclose(file) == 0 && written == count, "%s: %s", path, strerror(errno));
}

void write_file(const char *path, const char *text) {
    write_bytes(path, text, strlen(text));
}

const char *read_file(const char *path, size_t *size) {
    struct stat status = {0};
    FILE *file = fopen(path, "rb");
    cr_assert(file && fstat(fileno(file), &status) == 0, "%s: %s", path, strerror(errno));
    char *bytes = arena_allocate(&kept, (size_t)status.st_size + 1, 1);
    cr_assert(bytes);
    size_t count = fread(bytes, 1, (size_t)status.st_size, file);
    fclose(file);
    if (size)
        *size = count;
    return bytes;
}

const char *formatted(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)text_format_list(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_allocate(&kept, size, 1);
    cr_assert(text);
    va_start(arguments, format);
    text_format_list(text, size, format, arguments);
    va_end(arguments);
    return text;
}
