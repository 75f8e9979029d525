/* The keys of a map. Repeats are found by sorting, since a map may have very many. */
#include <stdlib.h>
#include <string.h>

#include "host/case/document.h"

typedef struct {
    Entry entry;
    int order;
    bool merged, shadowed;
} Candidate;

const Entry *node_find(const Node *map, const char *key) {
    for (int i = 0; map && map->kind == NODE_MAP && i < map->count; i++)
        if (!strcmp(map->entries[i].key, key))
            return &map->entries[i];
    return NULL;
}

static int by_order(const void *left, const void *right) {
    return ((const Candidate *)left)->order - ((const Candidate *)right)->order;
}

/* Among equal keys the map's own come first, and then the merged ones in their order. */
static int by_key(const void *left, const void *right) {
    const Candidate *a = left;
    const Candidate *b = right;
    int difference = strcmp(a->entry.key, b->entry.key);
    if (difference == 0)
        difference = a->merged - b->merged;
    return difference ? difference : by_order(a, b);
}

static void add_candidate(Text *candidates, const Entry *entry, bool merged) {
    Candidate candidate = {*entry, (int)(candidates->length / sizeof candidate), merged, false};
    text_append_bytes(candidates, &candidate, sizeof candidate);
}

static bool add_merged(Text *candidates, const Entry *merge, Error *error) {
    bool several = merge->value->kind == NODE_LIST;
    for (int i = 0; i < (several ? merge->value->count : 1); i++) {
        const Node *map = several ? merge->value->entries[i].value : merge->value;
        if (map->kind != NODE_MAP)
            return REFUSE_AT(error, &merge->place,
                             "\"<<\" merges a map or a list of maps, as in <<: *common");
        for (int k = 0; k < map->count; k++)
            add_candidate(candidates, &map->entries[k], true);
    }
    return true;
}

static bool mark_shadowed(Candidate *candidates, size_t count, Error *error) {
    qsort(candidates, count, sizeof *candidates, by_key);
    for (size_t i = 1; i < count; i++) {
        const Entry *first = &candidates[i - 1].entry;
        candidates[i].shadowed = !strcmp(first->key, candidates[i].entry.key);
        if (!candidates[i].shadowed || candidates[i].merged)
            continue;
        error_set(error, STATUS_BAD_INPUT, &candidates[i].entry.place,
                  "repeated key \"%.100s\"; keep one of the two", first->key);
        if (first->place.line > 0)
            error_append(error, " (the first is on line %d)", first->place.line);
        return false;
    }
    qsort(candidates, count, sizeof *candidates, by_order);
    return true;
}

static bool keep_winners(Node *map, const Text *gathered, Arena *arena, Error *error) {
    Candidate *candidates = (Candidate *)gathered->data;
    size_t count = gathered->length / sizeof *candidates;
    Entry *entries = arena_allocate(arena, count, sizeof *entries);
    if (gathered->failed || !entries)
        return OUT_OF_MEMORY(error);
    if (count > 1 && !mark_shadowed(candidates, count, error))
        return false;
    map->entries = entries;
    map->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!candidates[i].shadowed)
            entries[map->count++] = candidates[i].entry;
    return true;
}

bool resolve_keys(Node *map, Arena *arena, Error *error) {
    Text candidates = {0};
    bool ok = true;
    bool merged = false;
    for (int i = 0; ok && i < map->count; i++) {
        const Entry *entry = &map->entries[i];
        if (strcmp(entry->key, "<<") != 0) {
            add_candidate(&candidates, entry, false);
            continue;
        }
        ok = merged ? REFUSE_AT(error, &entry->place,
                                "repeated key \"<<\"; merge several maps as <<: [*first, *second]")
                    : add_merged(&candidates, entry, error);
        merged = true;
    }
    ok = ok && keep_winners(map, &candidates, arena, error);
    text_free(&candidates);
    return ok;
}
