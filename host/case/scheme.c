#include "host/case/reader.h"

static bool read_lattice(Reader *reader, const Entry *entry) {
    static const Stencil stencils[] = {D2Q5, D2Q9, D3Q7, D3Q27};
    Case *c = reader->c;
    bool solid = c->axes == 3;
    int index = key_index(lattice_words, solid ? "D3Q27" : "D2Q9");
    if (!read_word(reader, entry, lattice_words, &index))
        return false;
    c->scheme.lattice = stencils[index];
    if (entry && solid != (stencils[index] == D3Q7 || stencils[index] == D3Q27))
        return REFUSE_AT(reader->error, &entry->value->place,
                         "%s does not fit a domain of %d ax%cs; take %s", lattice_words[index],
                         c->axes, c->axes == 1 ? 'i' : 'e',
                         solid ? "D3Q27 or D3Q7" : "D2Q9 or D2Q5");
    return true;
}

bool read_scheme(Reader *reader) {
    Scheme *scheme = &reader->c->scheme;
    const Entry *section = given(reader->top, "scheme");
    const Entry *magic = given(section, "magic");
    int collision = 0;
    int equilibrium = 0;
    int integration = 0;
    int precision = 0;
    scheme->magic = 0.25;
    if (!check_section(reader, section, scheme_keys) ||
        !read_lattice(reader, given(section, "lattice")) ||
        !read_word(reader, given(section, "collision"), collision_words, &collision) ||
        !read_word(reader, given(section, "equilibrium"), equilibrium_words, &equilibrium) ||
        !read_word(reader, given(section, "integration"), integration_words, &integration) ||
        !read_word(reader, given(section, "precision"), precision_words, &precision) ||
        !read_positive(reader, magic, &scheme->magic))
        return false;
    scheme->collision = (Collision)collision;
    scheme->equilibrium = (Equilibrium)equilibrium;
    scheme->naive = integration == 1;
    scheme->precision = (Precision)precision;
    return !magic || scheme->collision == COLLISION_TRT ||
           warn(reader, &magic->place, "\"magic\" has no effect with collision: srt");
}
