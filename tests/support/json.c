#include <stdlib.h>

#include "tests/support/support.h"

json_t *outcome_json(Outcome outcome) {
    static json_t *kept;
    json_error_t failure;
    json_t *root = json_loads(expect_success(outcome).out, JSON_REJECT_DUPLICATES, &failure);
    cr_assert(root, "not JSON (%s):\n%s", failure.text, outcome.out);
    if (!kept)
        kept = json_array();
    json_array_append_new(kept, root);
    return root;
}

json_t *json_at(json_t *root, const char *path) {
    while (root && *path) {
        int length = (int)strcspn(path, ".");
        const char *key = formatted("%.*s", length, path);
        root = json_is_array(root) ? json_array_get(root, strtoul(key, NULL, 10))
                                   : json_object_get(root, key);
        path += length + (path[length] == '.');
    }
    return root;
}

double number_at(json_t *root, const char *path) {
    json_t *value = json_at(root, path);
    cr_assert(json_is_number(value), "no number at %s in %s", path, json_dumps(root, 0));
    return json_number_value(value);
}
