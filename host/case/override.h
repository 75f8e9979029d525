/* Changes to a case's tree. Each makes a new root that shares what it leaves alone. */
#ifndef TRAPEZE_CASE_OVERRIDE_H
#define TRAPEZE_CASE_OVERRIDE_H

#include "host/case/document.h"
#include "host/case/limits.h"

typedef struct {
    int count;
    const char *parts[MAX_NESTING];
    Place place;
} KeyPath;

typedef struct {
    const Node *root;
    Arena *arena;
    Error *error;
} Editor;

/* Splits a key as --set takes it. A parameter's name becomes parameters.NAME. */
bool override_path(const Editor *editor, const char *key, const Place *place, KeyPath *path);

/* A NULL value removes the key. */
bool override_set(Editor *editor, const KeyPath *path, const Node *value);

/* Applies "KEY=VALUE", and tells what KEY came to. Messages name `label`, or else the --set. */
bool override_apply(Editor *editor, const char *assignment, const char *label, KeyPath *path);

#endif
