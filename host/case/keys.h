/* Every key and word that a case may hold. Lists end with NULL; a test holds the JSON Schema to
 * them. Words are in the order of their enumerations. */
#ifndef TRAPEZE_CASE_KEYS_H
#define TRAPEZE_CASE_KEYS_H

extern const char *const case_keys[];
extern const char *const units_keys[];
extern const char *const domain_keys[];
extern const char *const time_keys[];
extern const char *const field_keys[];
extern const char *const input_keys[];
extern const char *const face_keys[];
extern const char *const wall_keys[];
extern const char *const robin_keys[];
extern const char *const scheme_keys[];
extern const char *const output_keys[];
extern const char *const sweep_keys[];
extern const char *const refine_keys[];
extern const char *const range_keys[];
extern const char *const reference_keys[];
extern const char *const dbe_keys[];

extern const char *const wall_words[];
extern const char *const lattice_words[];
extern const char *const collision_words[];
extern const char *const equilibrium_words[];
extern const char *const integration_words[];
extern const char *const precision_words[];
extern const char *const scaling_words[];
extern const char *const spacing_words[];
extern const char *const reference_words[];

/* The position of `key` in the list, or -1. */
int key_index(const char *const *keys, const char *key);

/* The section in which a key belongs, such as "scheme" for "magic"; NULL if there is none. */
const char *key_home(const char *key);

#endif
