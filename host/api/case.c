#include <stdlib.h>
#include <string.h>

#include "host/api/handles.h"
#include "host/base/text.h"

/* Takes the case. */
static bool make_handle(Case *c, trapeze_case **handle, Error *error) {
    *handle = malloc(sizeof **handle);
    if (!*handle) {
        case_free(c);
        return OUT_OF_MEMORY(error);
    }
    (*handle)->current = c;
    return true;
}

trapeze_status trapeze_case_load(const char *path, trapeze_case **loaded) {
    Error error;
    Case *c = NULL;
    if (loaded)
        *loaded = NULL;
    return status_of(REQUIRE(path, &error) && REQUIRE(loaded, &error) &&
                         case_load(path, (Overrides){0}, &c, &error) &&
                         make_handle(c, loaded, &error),
                     &error);
}

trapeze_status trapeze_case_parse(const char *text, trapeze_case **parsed) {
    Error error;
    Case *c = NULL;
    if (parsed)
        *parsed = NULL;
    return status_of(REQUIRE(text, &error) && REQUIRE(parsed, &error) &&
                         case_parse(text, strlen(text), "case", (Overrides){0}, &c, &error) &&
                         make_handle(c, parsed, &error),
                     &error);
}

static bool override(trapeze_case *c, const char *key, const char *value, Error *error) {
    Text setting = {0};
    text_append(&setting, "%s=%s", key, value);
    char label[160];
    text_format(label, sizeof label, "trapeze_case_set(\"%s\", \"%s\")", key, value);
    Overrides one = {(const char *[]){setting.data}, 1, (const char *[]){label}};
    Case *derived = NULL;
    bool done =
        setting.failed ? OUT_OF_MEMORY(error) : case_derive(c->current, one, &derived, error);
    text_free(&setting);
    if (done) {
        case_free(c->current);
        c->current = derived;
    }
    return done;
}

trapeze_status trapeze_case_set(trapeze_case *c, const char *key, const char *value) {
    Error error;
    return status_of(REQUIRE(c, &error) && REQUIRE(key, &error) && REQUIRE(value, &error) &&
                         override(c, key, value, &error),
                     &error);
}

void trapeze_case_free(trapeze_case *c) {
    if (c)
        case_free(c->current);
    free(c);
}
