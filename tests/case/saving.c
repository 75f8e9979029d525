/* However a case is saved or spelt, it is the same case. */
#include <iconv.h>

#include "host/base/text.h"
#include "tests/case/reading.h"

static const char clean[] = "# µ is in m²/s\n"
                            "title: Allen–Cahn\n"
                            "domain:\n"
                            "  size: [1, 1]\n"
                            "  nodes: [8, 8]\n"
                            "time: {end: 1, steps: 10}\n"
                            "velocity:\n"
                            "  - \"max(1, 2)\"\n"
                            "  - -1e-3\n"
                            "fields:\n"
                            "  phi:\n"
                            "    diffusivity: 0.01\n"
                            "    initial: 2*x - 1\n"
                            "    source: {model: allen-cahn, rate: 1}\n"
                            "    boundary: {x-: no-flux, x+: no-flux}\n"
                            "scheme:\n"
                            "  collision: trt\n";

static const char *replaced(const char *text, const char *old, const char *new) {
    Text result = {0};
    cr_assert(strstr(text, old), "no \"%s\"", old);
    for (const char *at; (at = strstr(text, old)); text = at + strlen(old))
        text_append(&result, "%.*s%s", (int)(at - text), text, new);
    text_append(&result, "%s", text);
    return result.data;
}

static Case *expect_clean(const char *bytes, size_t length, const char *how) {
    Case *c = NULL;
    Error error;
    cr_assert(case_parse(bytes, length, "case.yaml", (Overrides){0}, &c, &error), "%s: %s", how,
              error.message);
    cr_expect_str_eq(c->fingerprint, CASE(clean)->fingerprint, "%s", how);
    cr_expect_str_eq(c->title, "Allen–Cahn", "%s", how);
    return c;
}

static Case *expect_clean_in(const char *encoding, const char *text) {
    char bytes[4096];
    char *in = (char *)text;
    char *out = bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    cr_assert_eq(iconv(converter, &in, &(size_t){strlen(text)}, &out, &(size_t){sizeof bytes}), 0);
    iconv_close(converter);
    return expect_clean(bytes, (size_t)(out - bytes), encoding);
}

Test(saving, encodings) {
    const char *windows = formatted("# 😀\r\n%s", replaced(clean, "\n", "\r\n"));
    const char *encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < sizeof encodings / sizeof *encodings; i++) {
        expect_clean_in(encodings[i], windows);
        cr_assert_eq(expect_clean_in(encodings[i], formatted("\uFEFF%s", windows))->warning_count,
                     0);
    }
    assert_contains(expect_clean_in("CP1252", clean)->warnings[0],
                    "case.yaml:2:1: this line is not");
    cr_assert_eq(CASE("# d\xE9j\xE0 vu \x85\x81\n" PLAIN)->warning_count, 0);
}

Test(saving, spellings) {
    static const char *const changes[][2] = {
        {"\n", "\r"},
        {"\n", "\r\r\n"},
        {"\n", " \t\n\t\n\t# a remark\n"},
        {" ", "\u00A0"},
        {": ", ":\t"},
        {"domain", "\u200Bdomain"},
        {"title", "%YAML 1.2\n---\ntitle"},
        {"title", "---\n---\ntitle"},
        {"trt\n", "trt"},
        {"trt\n", "TRT\n...\n"},
        {"trt\n", "trt\n---\n"},
        {"trt\n", "trt\n\x1A"},
        {"trt\n", "trt\nparameters:\noutput:\nsweep:\nformat: 1\n"},
        {"trt\n", "trt\n  lattice: null\n"},
        {"allen-cahn", "Allen_Cahn"},
        {"allen-cahn", "Allen–Cahn"},
        {"no-flux", "NoFlux"},
        {"x-", "x\u2212"},
        {"-1e-3", "\u22121e\u22123"},
        {"2*x - 1", "2\u00D7x \u2013 1"},
        {"2*x - 1", ">\n      2*x\n      - 1"},
        {"2*x - 1", "\"2*x\\u00a0\\u2212 1\""},
        {"  - ", "  \u2013 "},
        {"\"max(1, 2)\"", "\u201Cmax(1, 2)\u201D"},
        {"\"max(1, 2)\"", "\u2018max(1, 2)\u2019"},
        {"\"max(1, 2)\"", "max(1, 2)"},
        {"[8, 8]", "[8,8,]"},
        {"[8, 8]", "!!python/tuple [&n 8.0, *n]"},
        {"0.01", "'1.0E-02'"},
        {"{end: 1, steps: 10}", "{<<: [{end: 1}, {end: 5, steps: 3}], steps: 10}"},
        {"{end: 1, steps: 10}", "{\"end\":1,\"steps\":10}"},
    };
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        const char *text = replaced(clean, changes[i][0], changes[i][1]);
        expect_clean(text, strlen(text), changes[i][1]);
    }
}

Test(saving, lines_keep_their_numbers) {
    const char *wrong = formatted("\uFEFF%sbad: 1", clean);
    assert_contains(REFUSAL(replaced(wrong, "\n", "\r\n")), "case.yaml:18:1:");
    assert_contains(REFUSAL(replaced(wrong, "\n", "\r")), "case.yaml:18:1:");
}

Test(saving, quotes_within_a_title_stay) {
    cr_assert_str_eq(CASE(PLAIN "title: \u201Ca\u201D and Fisher\u2019s")->title,
                     "\u201Ca\u201D and Fisher\u2019s");
    cr_assert_str_eq(CASE(PLAIN "title: \"a, \u201Cb\u201D, \\ud83d\\ude00\"")->title,
                     "a, \u201Cb\u201D, 😀");
}
