#ifndef {{ NAME }}_H
#define {{ NAME }}_H

/* Recognises activities in windows of {{ window }} samples at {{ "%g" % rate }} Hz.
 *
 * A sample is these values, raw and in this order:
{% for channel in channels %}
 *   {{ "%2d" % loop.index0 }}  {{ channel | comment }}, {{ units[loop.index0] | comment }}
{% endfor %}
 * At rest, an accelerometer reads +9.81 on the axis that points up.
{% if derived %}
 *
 * Compute {{ derived | join(" and ") | comment }} yourself, as for training: grav is acc through a causal second-order
 * Butterworth low-pass at {{ gravity_cutoff }} Hz, and lin is acc - grav.
{% endif %}
 *
 * These calls answer each window by itself. {{ name }}_tracker.h adds smoothing, bouts, counts, and
 * samples at the sensor's own rate.
 *
 * All calls share one static block of memory, so make them from one thread at a time.
 */

#include <limits.h>
#include <stdbool.h>

#if INT_MAX < 2147483647
#error "This model needs an int of 32 bits. A board with a 16-bit int, such as the Arduino Uno, cannot run it."
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define {{ NAME }}_RATE_HZ {{ rate | number }}
#define {{ NAME }}_CHANNELS {{ channels | length }}
#define {{ NAME }}_WINDOW {{ window }} /* samples */
#define {{ NAME }}_STEP {{ step }} /* samples from one answer of a stream to the next */
#define {{ NAME }}_LABELS {{ labels | length }}

typedef enum {
{% for constant in label_constants %}
    {{ NAME }}_LABEL_{{ constant }},
{% endfor %}
{% if unknown_label < labels | length %}
    {{ NAME }}_UNKNOWN = {{ unknown_label }} /* the dataset has this label itself */
{% elif rejects %}
    {{ NAME }}_UNKNOWN /* like none of them */
{% else %}
    {{ NAME }}_UNKNOWN /* never given: this model was kept without `unknown` */
{% endif %}
} {{ name }}_label;

/* In UTF-8. The last label is "unknown". */
extern const char *const {{ name }}_labels[{{ NAME }}_LABELS + 1];
extern const char *const {{ name }}_channels[{{ NAME }}_CHANNELS];

typedef struct {
    {{ name }}_label label;
    float probabilities[{{ NAME }}_LABELS]; /* given that the activity is one of the labels */
    float unknown; /* from 0 to 1. Above {{ unknown_above }}, the label is {{ NAME }}_UNKNOWN */
} {{ name }}_answer;

/* One window: all channels of the oldest sample, then those of the next, and so on.
 * Returns false if it holds NaN or an absurdly large value. Then there is no answer. */
bool {{ name }}_predict(const float *window, {{ name }}_answer *answer);

/* Collects samples into windows. Start it zeroed, or with {{ name }}_restart. */
typedef struct {
    float window[{{ NAME }}_WINDOW * {{ NAME }}_CHANNELS];
    int samples;
} {{ name }}_stream;

/* Forgets the samples so far. Call it after a gap, so that no window spans one. */
void {{ name }}_restart({{ name }}_stream *stream);

/* One sample. Returns true if it completes a window, and there is a new answer. */
bool {{ name }}_push({{ name }}_stream *stream, const float *sample, {{ name }}_answer *answer);

#ifdef __cplusplus
}
#endif

#endif
