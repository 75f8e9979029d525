/* The JSON Schema has just the keys and words that the reader has. */
#include "host/case/keys.h"
#include "kernels/catalogue.h"
#include "tests/support/support.h"

static json_t *load_schema(void) {
    json_t *schema =
        json_load_file(SOURCE_PATH("host/case/case.schema.json"), JSON_REJECT_DUPLICATES, NULL);
    cr_assert(schema);
    return schema;
}

static void expect_keys(json_t *object, const char *const *keys, size_t besides) {
    json_t *properties = json_object_get(object, "properties");
    size_t count = 0;
    for (; keys[count]; count++)
        cr_expect(json_object_get(properties, keys[count]), "no key \"%s\"", keys[count]);
    cr_expect_eq(json_object_size(properties), count + besides, "beside \"%s\"", keys[0]);
    cr_expect(json_is_false(json_object_get(object, "additionalProperties")));
}

Test(schema, keys) {
    const struct {
        const char *name;
        const char *const *keys;
    } sections[] = {
        {"units", units_keys},    {"domain", domain_keys},       {"time", time_keys},
        {"field", field_keys},    {"input", input_keys},         {"faces", face_keys},
        {"wall_rule", wall_keys}, {"robin", robin_keys},         {"scheme", scheme_keys},
        {"output", output_keys},  {"sweep", sweep_keys},         {"refine", refine_keys},
        {"range", range_keys},    {"reference", reference_keys}, {"dbe", dbe_keys}};
    json_t *schema = load_schema();
    expect_keys(schema, case_keys, 0);
    for (size_t i = 0; i < sizeof sections / sizeof *sections; i++)
        expect_keys(json_at(schema, formatted("definitions.%s", sections[i].name)),
                    sections[i].keys, 0);
    cr_assert_eq(number_at(schema, "properties.fields.maxProperties"), MAX_FIELDS);
}

Test(schema, words) {
    const struct {
        const char *path;
        const char *const *words;
    } choices[] = {{"wall_word", wall_words},
                   {"reference_word", reference_words},
                   {"scheme.properties.lattice", lattice_words},
                   {"scheme.properties.collision", collision_words},
                   {"scheme.properties.equilibrium", equilibrium_words},
                   {"scheme.properties.integration", integration_words},
                   {"scheme.properties.precision", precision_words},
                   {"refine.properties.scaling", scaling_words},
                   {"range.properties.spacing", spacing_words}};
    json_t *schema = load_schema();
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        json_t *listed = json_at(schema, formatted("definitions.%s.enum", choices[i].path));
        size_t count = 0;
        for (; choices[i].words[count]; count++)
            cr_assert(json_array_get(listed, count) &&
                          key_index(choices[i].words,
                                    json_string_value(json_array_get(listed, count))) >= 0,
                      "%s", choices[i].path);
        cr_expect_eq(json_array_size(listed), count, "%s", choices[i].path);
    }
}

Test(schema, models) {
    json_t *listed = json_at(load_schema(), "definitions.models.anyOf");
    size_t count = 0;
    for (const ModelInfo *model = model_table; model < model_table + MODEL_COUNT; model++) {
        if (!*model->name)
            continue;
        json_t *object = json_array_get(listed, count++);
        cr_assert(object, "no model %s", model->name);
        cr_assert_str_eq(json_string_value(json_at(object, "properties.model.const")), model->name);
        expect_keys(object, model->keys, 1);
    }
    cr_assert_eq(json_array_size(listed), count);
}
