#include <string.h>
#include <yaml.h>

#include "host/case/document.h"

static int append_output(void *text, unsigned char *bytes, size_t count) {
    text_append_bytes(text, bytes, count);
    return !((Text *)text)->failed;
}

static bool emit_scalar(yaml_emitter_t *emitter, const char *text, bool needs_quotes) {
    yaml_event_t event;
    yaml_scalar_style_t style = YAML_ANY_SCALAR_STYLE;
    /* U+2000 to U+203F hold the typographic quotes, which unquoted would be read as quotes. */
    if (needs_quotes || strchr(text, '\n') || strstr(text, "\xE2\x80"))
        style = YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    return yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text,
                                        (int)strlen(text), 1, 1, style) &&
           yaml_emitter_emit(emitter, &event);
}

static bool emit_node(yaml_emitter_t *emitter, const Node *node, bool one_line) {
    if (node->kind == NODE_EMPTY || node->kind == NODE_NULL)
        return emit_scalar(emitter, "null", false);
    if (node->kind == NODE_SCALAR)
        return emit_scalar(emitter, node->text, !*node->text || spells_null(node->text));
    yaml_event_t event;
    bool is_map = node->kind == NODE_MAP;
    yaml_mapping_style_t style = one_line ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE;
    bool ok = is_map ? yaml_mapping_start_event_initialize(&event, NULL, NULL, 1, style)
                     : yaml_sequence_start_event_initialize(&event, NULL, NULL, 1,
                                                            YAML_FLOW_SEQUENCE_STYLE);
    ok = ok && yaml_emitter_emit(emitter, &event);
    for (int i = 0; ok && i < node->count; i++) {
        const Entry *entry = &node->entries[i];
        ok = (!is_map || emit_scalar(emitter, entry->key, spells_null(entry->key))) &&
             emit_node(emitter, entry->value, one_line);
    }
    ok = ok && (is_map ? yaml_mapping_end_event_initialize(&event)
                       : yaml_sequence_end_event_initialize(&event));
    return ok && yaml_emitter_emit(emitter, &event);
}

static bool emit_document(yaml_emitter_t *emitter, const Node *root, bool one_line) {
    yaml_event_t event;
    return yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING) &&
           yaml_emitter_emit(emitter, &event) &&
           yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1) &&
           yaml_emitter_emit(emitter, &event) && emit_node(emitter, root, one_line) &&
           yaml_document_end_event_initialize(&event, 1) && yaml_emitter_emit(emitter, &event) &&
           yaml_emitter_flush(emitter);
}

static const char *write_node(const Node *root, bool one_line, Arena *arena) {
    yaml_emitter_t emitter;
    if (!yaml_emitter_initialize(&emitter))
        return NULL;
    Text text = {0};
    yaml_emitter_set_output(&emitter, append_output, &text);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, -1);
    bool ok = emit_document(&emitter, root, one_line) && text.data;
    if (ok && one_line)
        text.data[strcspn(text.data, "\n")] = '\0';
    const char *copy = ok ? arena_copy(arena, text.data) : NULL;
    yaml_emitter_delete(&emitter);
    text_free(&text);
    return copy;
}

const char *document_write(const Node *root, Arena *arena) {
    return write_node(root, false, arena);
}

const char *document_write_value(const Node *value, Arena *arena) {
    return write_node(value, true, arena);
}
