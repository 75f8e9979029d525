/* Every key and word that a case may hold. Lists end with NULL; a test holds the JSON Schema to
 * them. Words are in the order of their enumerations. */
#ifndef TRAPEZE_CASE_KEYS_H
#define TRAPEZE_CASE_KEYS_H

extern const char *const case_keys[],
    *const units_keys[], *const domain_keys[],
                             *const time_keys[],
                                 *const field_keys[],
                                     *const input_keys[],
                                         *const face_keys[],
                                             *const wall_keys[],
                                                 *const robin_keys[],
                                                     *const scheme_keys[],
                                                         *const output_keys[],
                                                             *const sweep_keys[],
                                                                 *const refine_keys[],
                                                                     *const range_keys[],
                                                                         *const reference_keys[],
                                                                             *const dbe_keys[];

extern const char *const wall_words[],
    *const lattice_words[], *const collision_words[], *const equilibrium_words[],
                                                          *const integration_words[],
                                                              *const precision_words[],
                                                                  *const scaling_words[],
                                                                      *const spacing_words[],
                                                                          *const reference_words[];

/* The position of `key` in the list, or -1. */
int key_index(const char *const *keys, const char *key);

/* The section in which a key belongs, such as "scheme" for "magic"; NULL if there is none. */
const char *key_home(const char *key);

#endif
