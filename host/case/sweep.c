#include <math.h>

#include "host/case/reader.h"

static bool read_refine(Reader *reader, const Entry *refine, SweepKeys *sweep) {
    const Entry *scaling = NULL;
    const Entry *levels = NULL;
    int index = 0;
    int64_t count = 0;
    if (!refine)
        return true;
    if (!check_section(reader, refine, refine_keys) ||
        !require(reader, refine, "scaling", &scaling) ||
        !require(reader, refine, "levels", &levels) ||
        !read_word(reader, scaling, scaling_words, &index) ||
        !read_count(reader, levels, MAX_SWEEP_LEVELS, &count))
        return false;
    sweep->scaling = (Scaling)(SCALING_ACOUSTIC + index);
    sweep->levels = (int)count;
    return true;
}

static bool read_dbe(Reader *reader, const Entry *dbe, SweepKeys *sweep) {
    const Entry *mode = NULL;
    const Entry *initial = NULL;
    if (!check_section(reader, dbe, dbe_keys) || !require(reader, dbe, "mode", &mode) ||
        !require(reader, dbe, "initial", &initial) ||
        !read_number(reader, initial, &sweep->dbe.initial) ||
        !read_number(reader, given(dbe, "target"), &sweep->dbe.target))
        return false;
    int count = item_count(mode);
    if ((count < reader->c->axes || count > 3) && !check_per_axis(reader, mode))
        return false;
    for (int axis = 0; axis < count; axis++) {
        Entry item = item_at(mode, axis);
        double *periods = &sweep->dbe.mode[axis];
        if (!read_number(reader, &item, periods))
            return false;
        if (*periods != round(*periods) || (axis >= reader->c->axes && *periods != 0))
            return REFUSE_AT(reader->error, &item.place,
                             "\"mode\" counts whole periods along each axis of the domain");
    }
    return true;
}

static bool read_reference_map(Reader *reader, const Entry *reference, SweepKeys *sweep) {
    const Entry *file = given(reference, "file");
    const Entry *dbe = given(reference, "dbe");
    if (!check_section(reader, reference, reference_keys))
        return false;
    if (!file == !dbe)
        return REFUSE_AT(reader->error, &reference->value->place,
                         "\"reference\" takes exactly one of file and dbe");
    sweep->reference = file ? REFERENCE_FILE : REFERENCE_DBE;
    return file ? read_path(reader, file, &sweep->reference_file) : read_dbe(reader, dbe, sweep);
}

static bool read_reference(Reader *reader, const Entry *reference, SweepKeys *sweep) {
    bool has_exact = false;
    for (int i = 0; i < reader->c->field_count; i++)
        has_exact |= reader->c->fields[i].exact.expr != NULL;
    sweep->reference_place = reference ? reference->value->place : sweep->place;
    if (!reference) {
        ReferenceKind otherwise = sweep->levels > 1 ? REFERENCE_FINEST : REFERENCE_NONE;
        sweep->reference = has_exact ? REFERENCE_EXACT : otherwise;
        return true;
    }
    if (reference->value->kind == NODE_MAP)
        return read_reference_map(reader, reference, sweep);
    int index = 0;
    if (!read_word(reader, reference, reference_words, &index)) {
        error_append(reader->error,
                     "\n    It may also be {file: result.nc} or {dbe: {mode: [1, 0], "
                     "initial: 1, target: 0}}");
        return false;
    }
    sweep->reference = (ReferenceKind)(REFERENCE_EXACT + index);
    if (sweep->reference == REFERENCE_EXACT && !has_exact)
        return REFUSE_AT(reader->error, &sweep->reference_place,
                         "no field has an \"exact\" solution; give one, or take reference: finest");
    if (sweep->reference == REFERENCE_FINEST && sweep->levels < 2)
        return REFUSE_AT(reader->error, &sweep->reference_place,
                         "\"finest\" needs \"refine\", with two levels or more");
    return true;
}

bool read_sweep(Reader *reader) {
    SweepKeys *sweep = &reader->c->sweep;
    const Entry *section = given(reader->top, "sweep");
    const Entry *cost = given(section, "cost");
    sweep->levels = 1;
    sweep->present = section && section->value->kind != NODE_EMPTY;
    sweep->place = section ? section->place : reader->top->place;
    sweep->has_cost = cost != NULL;
    return check_section(reader, section, sweep_keys) &&
           read_refine(reader, given(section, "refine"), sweep) &&
           read_reference(reader, given(section, "reference"), sweep) &&
           read_positive(reader, cost, &sweep->cost) &&
           read_variations(reader, given(section, "vary"));
}
