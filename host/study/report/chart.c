/* What the charts share: the frame and the logarithmic axes. */
#include "host/study/report/chart.h"

#include <math.h>
#include <string.h>

void extent_include(Extent *extent, double value) {
    *extent = (Extent){fmin(extent->low, value), fmax(extent->high, value)};
}

void chart_begin(Text *script, const char *title, const char *x_label, const char *y_label) {
    text_append(script, "set border linecolor rgb '#8a939e'\n"
                        "set tics textcolor rgb '#39414b' scale 0.6,0.3\n"
                        "set lmargin 11\nset rmargin 2.5\n"
                        "set grid xtics ytics linetype 1 linecolor rgb '#e6e9ed'\n");
    if (*title)
        gnuplot_append_string(script, "set title ", title, " offset 0,-0.5\n");
    gnuplot_append_string(script, "set xlabel ", x_label, " offset 0,0.3\n");
    gnuplot_append_string(script, "set ylabel ", y_label, "\n");
}

ShortText chart_power_of_ten(int exponent) {
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char plain[8];
    text_format(plain, sizeof plain, "%d", exponent);
    ShortText result = {"10"};
    for (const char *at = plain; *at; at++) {
        size_t length = strlen(result.text);
        text_format(result.text + length, sizeof result.text - length, "%s",
                    *at == '-' ? "⁻" : digits[*at - '0']);
    }
    return result;
}

static ShortText tic_label(int digit, int exponent, bool plain) {
    ShortText label = chart_power_of_ten(exponent);
    if (plain)
        text_format(label.text, sizeof label.text, "%g", digit * pow(10, exponent));
    else if (digit > 1)
        text_format(label.text, sizeof label.text, "%d×%s", digit,
                    chart_power_of_ten(exponent).text);
    return label;
}

static bool is_labelled(int digit, int exponent, double decades) {
    if (digit == 1)
        return exponent % (int)ceil(decades / 10) == 0;
    return (decades < 2 && (digit == 2 || digit == 5)) || (decades < 0.8 && digit == 3);
}

void chart_logarithmic_axis(Text *script, const char *axis, Extent extent, double margin) {
    const double least_decades = 0.5;
    double span = extent.high - extent.low;
    double more = fmax(margin * span, (least_decades - span) / 2);
    double low = extent.low - more, high = extent.high + more;
    bool plain = low > -3.7 && high < 5 && strcmp(axis, "cb") != 0;
    text_append(script, "set %srange [%.9g:%.9g]\nset %stics (", axis, low, high, axis);
    const char *separator = "";
    for (int exponent = (int)floor(low); exponent <= (int)ceil(high); exponent++) {
        for (int digit = 1; digit <= (high - low < 8 ? 9 : 1); digit++) {
            bool labelled = is_labelled(digit, exponent, high - low);
            text_append(script, "%s'%s' %.9g %d", separator,
                        labelled ? tic_label(digit, exponent, plain).text : "",
                        exponent + log10(digit), !labelled);
            separator = ", ";
        }
    }
    text_append(script, ")\n");
}
