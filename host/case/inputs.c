#include "host/case/reader.h"
#include <stdlib.h>
struct Inputs {
    char folder[4096];
};
struct Inputs *inputs_create(const char *case_path, size_t folder_length) {
    struct Inputs *inputs = calloc(1, sizeof *inputs);
    if (inputs)
        text_format(inputs->folder, sizeof inputs->folder, "%.*s", (int)folder_length, case_path);
    return inputs;
}
void inputs_free(struct Inputs *inputs) {
    free(inputs);
}
bool read_input(Reader *reader, const Entry *entry, Formula *formula) {
    return REFUSE_AT(reader->error, &formula->place, "\"%s\" cannot come from a file yet",
                     entry->key);
}
bool read_path(Reader *reader, const Entry *entry, const char **path) {
    char *joined = reader_allocate(reader, 8192, 1);
    if (!joined || !check_scalar(reader, entry))
        return false;
    text_format(joined, 8192, "%s%s", *entry->value->text == '/' ? "" : reader->inputs->folder,
                entry->value->text);
    *path = joined;
    return true;
}
uint64_t input_digest(struct Inputs *inputs, const Grid *grid) {
    (void)inputs;
    (void)grid;
    return 0;
}
