#ifndef {{ NAME }}_TRACKER_H
#define {{ NAME }}_TRACKER_H

/* From a sensor's samples to bouts and their counts, as `model.stream(...)` does it in Python:
 * resampling, causal smoothing, a shortest bout and counting, each of them optional.
 * Compile {{ name }}_tracker.c only if you use this. It has no memory but what you give it.
 *
 *     static {{ name }}_tracker tracker;
 *     static {{ name }}_counter counter;
 *     static float memory[{{ NAME }}_MEMORY(100, 30, true)];
 *
 *     const {{ name }}_options options = {
 *         .sensor_hz = 100, .smooth = true, .shortest_bout_s = 5,
 *         .counter = &counter, .on_bout = show,
 *     };
 *     {{ name }}_start(&tracker, &options, memory, sizeof memory);
 *     {{ name }}_track(&tracker, sample);     for each sample
 *     {{ name }}_gap(&tracker, seconds);      at a gap, and at the end
 */

#include <stddef.h>
#include <stdint.h>

#include "{{ name }}.h"

#ifdef __cplusplus
extern "C" {
#endif

#define {{ NAME }}_NOT_COUNTED (-1L)

/* A window or a bout. */
typedef struct {
    double start, end; /* seconds from the first sample */
    {{ name }}_label label;
    float confidence; /* 0 for a window that the shortest bout overruled; a bout has the mean */
} {{ name }}_span;

/* The working memory of counting. Its fields are private. */
typedef struct {
    double stride, filled;
    float sums[3];
    int held;
{% if kinds %}
    union {
{% if "steps" in kinds %}
        struct {
            float sizes[{{ steps.WINDOW }}], scores[{{ steps.CADENCES.size + 1 }}];
            uint32_t totals[{{ steps.CADENCES.size + 1 }}];
        } steps;
{% endif %}
{% if "repetitions" in kinds %}
        struct {
            double earlier;
            float samples[3 * {{ 2 * repetitions.PIECE }}], movement[3 * {{ 2 * repetitions.PIECE }}];
            float similarity[{{ 2 * repetitions.PIECE }} + {{ repetitions.LONGEST_PERIOD }}];
        } repetitions;
{% endif %}
    } of;
{% endif %}
} {{ name }}_counter;

/* What is left at zero is off. */
typedef struct {
    double sensor_hz; /* the rate of your samples, if it is not {{ NAME }}_RATE_HZ */
    bool smooth;
    double shortest_bout_s; /* what does not last so long goes to the activity before it */
    {{ name }}_counter *counter;
    /* Both are called from inside {{ name }}_track and {{ name }}_gap, in the order of time. Of the
     * calls below, they may make only {{ name }}_count. */
    void (*on_window)(const {{ name }}_span *window, void *context); /* when its label is final */
    void (*on_bout)(const {{ name }}_span *bout, long count, void *context); /* when it has ended */
    void *context;
} {{ name }}_options;

typedef struct {
    {{ name }}_answer answer; /* for the newest window: smoothed if asked, but not yet final */
    long overruns; /* windows that were made final early, since the memory was full */

    /* The rest is private. */
    {{ name }}_options options;
    {{ name }}_stream stream;
    double origin, stride;
    int64_t given, made, settled, counted;
    float *taps, *waiting, *uncounted;
    int reach, oldest_tap, capacity, needed, open, present;
    struct {
        int by, since;
    } leads[{{ NAME }}_LABELS + 1];
    float belief[{{ NAME }}_LABELS], rejection[2];
    {{ name }}_span bout;
    long bout_windows;
} {{ name }}_tracker;

/* The floats of memory for samples at up to `hz`. While two activities take turns, windows wait
 * for their final label, and with `counting` their samples wait too. This is room for `wait_s`
 * seconds of that: six times the shortest bout is usually enough. While `overruns` stays 0, more
 * would have changed nothing. Otherwise a bout may have begun later than it does in Python. */
#define {{ NAME }}_MEMORY(hz, wait_s, counting) \
    (2 * {{ NAME }}_CHANNELS * ({{ NAME }}_AT_(hz, {{ resampling.ZERO_CROSSINGS }}) + {{ resampling.ZERO_CROSSINGS }}) + 2 * {{ NAME }}_WAITING_(wait_s) + \
     ((counting) ? 3 * ({{ NAME }}_AT_(hz, {{ window + resampling.ZERO_CROSSINGS }} + {{ step }} * {{ NAME }}_WAITING_(wait_s)) + {{ resampling.ZERO_CROSSINGS + 4 }}) : 0))
#define {{ NAME }}_AT_(hz, samples) ((samples) * ((long long)(hz) + 1) * 1000 / {{ (1000 * rate) | int }} + 1)
#define {{ NAME }}_WAITING_(seconds) (((long long)(seconds) + 1) * {{ (1000 * rate) | round(0, "ceil") | int }} / {{ 1000 * step }} + 1)

/* Returns false, and the tracker then takes no samples, if the memory is too small for the rate
 * and the shortest bout, if either is negative, or if counting is asked for below {{ lowest_counting_rate }} Hz. */
bool {{ name }}_start({{ name }}_tracker *tracker, const {{ name }}_options *options,
        float *memory, size_t bytes);

/* One sample, as {{ name }}.h describes it. It may run the model, so keep it out of an interrupt
 * handler. Returns false for what is no reading: NaN, an absurd value, or an accelerometer at
 * exactly 0, 0, 0. That makes a gap. */
bool {{ name }}_track({{ name }}_tracker *tracker, const float *sample);

/* Makes all windows final and ends the bout. The next sample is at this time. Smoothing keeps its
 * belief over a gap, as in Python: for a new recording, call {{ name }}_start again. */
void {{ name }}_gap({{ name }}_tracker *tracker, double seconds);

/* The steps or repetitions in the present bout, up to its last final window. For repetitions each
 * call looks through the set again, so ask only when you show the number.
{% for label in labels %}
 *   {{ label | comment }}: {{ counts[loop.index0] or "not counted" }}
{% endfor %}
 */
long {{ name }}_count(const {{ name }}_tracker *tracker);

#ifdef __cplusplus
}
#endif

#endif
