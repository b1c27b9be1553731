#include "{{ name }}_tracker.h"

#include <math.h>
#include <string.h>

#define MODEL_HZ {{ rate }}
#define HALF_TURN 3.14159265f

enum { CHANNELS = {{ NAME }}_CHANNELS, LABELS = {{ NAME }}_LABELS, NONE = -1 };

typedef {{ name }}_tracker Tracker;
typedef {{ name }}_counter Counter;
typedef {{ name }}_span Span;

static int first_largest(const float *values, int count)
{
    int best = 0;
    for (int i = 1; i < count; i++) {
        if (values[i] > values[best]) {
            best = i;
        }
    }
    return best;
}

static void drop_first(float *values, int dropped, int count)
{
    memmove(values, values + dropped, (size_t)(count - dropped) * sizeof *values);
}

{% include "counting.c" %}

/* Bouts ---------------------------------------------------------------------------------------- */

static Counted counted_now(const Tracker *t)
{
    return t->options.counter && t->bout_windows ? counted_in[t->bout.label] : NOTHING;
}

/* Hands the samples before this time to the present bout. */
static void count_until(Tracker *t, double seconds)
{
    if (!t->options.counter) {
        return;
    }
    const int held = (int)(t->given - t->counted);
    int due = (int)((int64_t)rint((seconds - t->origin) * t->options.sensor_hz) - t->counted);
    due = due < 0 ? 0 : due > held ? held : due;
    for (int i = 0; i < due && counted_now(t); i++) {
        count_sample(t->options.counter, counted_now(t), t->uncounted + 3 * i);
    }
    drop_first(t->uncounted, 3 * due, 3 * held);
    t->counted += due;
}

static void end_bout(Tracker *t)
{
    if (t->bout_windows && t->options.on_bout) {
        const long count = count_at_end(t->options.counter, counted_now(t));
        t->bout_windows = 0;
        t->options.on_bout(&t->bout, count, t->options.context);
    }
    t->bout_windows = 0;
}

/* Each moment goes to the window whose middle is nearest. */
static void extend_bout(Tracker *t, const Span *window)
{
    double start = window->start;
    if (t->bout_windows && window->label != t->bout.label) {
        start = t->bout.end = (t->bout.end + window->start) / 2;
        end_bout(t);
    }
    if (++t->bout_windows == 1) {
        t->bout = *window;
        t->bout.start = start;
        start_counting(t->options.counter, counted_now(t), t->options.sensor_hz);
    }
    t->bout.end = window->end;
    t->bout.confidence += (window->confidence - t->bout.confidence) / (float)t->bout_windows;
    count_until(t, (window->start + window->end + {{ NAME }}_STEP / MODEL_HZ) / 2);
}

/* The shortest bout ---------------------------------------------------------------------------- */

/* Gives the oldest open windows to the present activity. Each waits as a label and a confidence. */
static void settle(Tracker *t, int windows)
{
    if (t->present == NONE) {
        return;
    }
    for (int i = 0; i < windows; i++) {
        const int64_t first = t->settled++ * {{ NAME }}_STEP;
        const Span window = {
            t->origin + (double)first / MODEL_HZ,
            t->origin + (double)(first + {{ NAME }}_WINDOW) / MODEL_HZ,
            ({{ name }}_label)t->present,
            (int)t->waiting[2 * i] == t->present ? t->waiting[2 * i + 1] : 0.0f,
        };
        extend_bout(t, &window);
        if (t->options.on_window) {
            t->options.on_window(&window, t->options.context);
        }
    }
    drop_first(t->waiting, 2 * windows, 2 * t->open);
    t->open -= windows;
    for (int label = 0; label <= LABELS; label++) {
        const int since = t->leads[label].since - windows;
        t->leads[label].since = since < 0 ? 0 : since;
    }
}

/* While nothing has lasted yet, the most frequent answer will have to do; of equals, the first. */
static void choose_a_present_activity(Tracker *t)
{
    if (t->present != NONE) {
        return;
    }
    t->present = 0;
    for (int label = 1; label <= LABELS; label++) {
        const int ahead = t->leads[label].by - t->leads[t->present].by;
        if (ahead > 0 || (ahead == 0 && t->leads[label].since < t->leads[t->present].since)) {
            t->present = label;
        }
    }
    t->leads[t->present].by = 0;
}

/* A rival takes over once it leads by `needed` windows, from where its lead began. */
static void take_window(Tracker *t, int label, float confidence)
{
    t->waiting[2 * t->open] = (float)label;
    t->waiting[2 * t->open + 1] = confidence;
    if (label != t->present && t->leads[label].by++ == 0) {
        t->leads[label].since = t->open;
    }
    t->open++;
    if (t->leads[label].by >= t->needed) {
        settle(t, t->leads[label].since);
        t->present = label;
        memset(t->leads, 0, sizeof t->leads);
    }
    int undisputed = t->open;
    for (int rival = 0; rival <= LABELS; rival++) {
        t->leads[rival].by -= label == t->present && t->leads[rival].by;
        if (t->leads[rival].by && t->leads[rival].since < undisputed) {
            undisputed = t->leads[rival].since;
        }
    }
    settle(t, undisputed);
    if (t->open == t->capacity) {
        t->overruns++;
        choose_a_present_activity(t);
        settle(t, 1);
    }
}

/* Smoothing: a hidden Markov model's forward pass ---------------------------------------------- */

static const float transitions[LABELS * LABELS] = {
{{ transitions | numbers }}
};

/* The probabilities become the new belief. `follows` is NULL for the first window. */
static void update_belief(float *belief, float *probabilities, int states, const float *follows)
{
    const float doubt = {{ doubt | number }}, evidence = {{ smoothing.evidence | float | number }};
    float total = 0.0f;
    for (int to = 0; to < states; to++) {
        float prior = follows ? 0.0f : 1.0f;
        for (int from = 0; follows && from < states; from++) {
            prior += belief[from] * follows[states * from + to];
        }
        const float doubted = (1.0f - doubt) * probabilities[to] + doubt / (float)states;
        probabilities[to] = prior * powf(doubted, evidence);
        total += probabilities[to];
    }
    for (int to = 0; to < states; to++) {
        belief[to] = probabilities[to] /= total;
    }
}

static void smooth(Tracker *t)
{
    const bool is_first = t->belief[first_largest(t->belief, LABELS)] <= 0.0f;
    {{ name }}_answer *const answer = &t->answer;
    update_belief(t->belief, answer->probabilities, LABELS, is_first ? NULL : transitions);
    answer->label = ({{ name }}_label)first_largest(answer->probabilities, LABELS);
{% if rejects %}
{% set stay = transitions.diagonal().mean() %}

    /* Known and unknown are smoothed apart from the labels. Each lasts as the average label does. */
    static const float lasting[] = { {{- [stay, 1 - stay, 1 - stay, stay] | map("number") | join(", ") -}} };
    float either[] = {1.0f - answer->unknown, answer->unknown};
    update_belief(t->rejection, either, 2, is_first ? NULL : lasting);
    answer->unknown = either[1];
    if (answer->unknown > {{ unknown_above | number }}) {
        answer->label = {{ NAME }}_UNKNOWN;
    }
{% endif %}
}

/* A sample at the model's rate. */
static void classify(Tracker *t, const float *sample)
{
    const {{ name }}_answer *const answer = &t->answer;
    t->made++;
    if ({{ name }}_push(&t->stream, sample, &t->answer)) {
        if (t->options.smooth) {
            smooth(t);
        }
        const bool is_rejected = answer->unknown > {{ unknown_above | number }};
        take_window(t, (int)answer->label,
                is_rejected ? answer->unknown : answer->probabilities[answer->label]);
    } else if (t->made == (t->settled + t->open) * {{ NAME }}_STEP + {{ NAME }}_WINDOW) {
        take_window(t, {{ NAME }}_UNKNOWN, 0.0f); /* the model had no answer */
    }
}

/* Resampling: a sinc under a Kaiser window, as the training data went through ------------------ */

#define ZERO_CROSSINGS {{ resampling.ZERO_CROSSINGS }}

/* Of an input at this distance, in samples of the lower rate. */
static float tap_weight(float distance)
{
    const float beta = {{ resampling.KAISER_BETA | number }};
    const float inside = 1.0f - distance * distance / (ZERO_CROSSINGS * ZERO_CROSSINGS);
    if (inside <= 0.0f) {
        return 0.0f;
    }
    float bessel = 1.0f; /* the series of I0(beta * sqrt(inside)) */
    for (int k = 12; k > 0; k--) {
        bessel = 1.0f + bessel * inside * (beta * beta / 4) / (float)(k * k);
    }
    const float angle = HALF_TURN * distance;
    return fabsf(angle) < 1e-4f ? bessel : bessel * sinf(angle) / angle;
}

/* Takes the input with this number. `taps` is a ring of the last 2 * reach. */
static void resample(Tracker *t, const float *sample, int64_t number)
{
    const int taps = 2 * t->reach;
    for (int copies = number ? 1 : taps; copies; copies--) { /* the first stands for those before */
        memmove(t->taps + CHANNELS * t->oldest_tap, sample, CHANNELS * sizeof *sample);
        t->oldest_tap = (t->oldest_tap + 1) % taps;
    }
    const float width = t->stride > 1 ? (float)t->stride : 1.0f;
    const double middle = (double)(number - t->reach);
    for (double past; (past = (double)t->made * t->stride - middle) < 1;) {
        const float offset = (float)past;
        float output[CHANNELS] = {0.0f}, total = 0.0f;
        for (int tap = 0; tap < taps; tap++) {
            const float weight = tap_weight(((float)(tap + 1 - t->reach) - offset) / width);
            const float *const input = t->taps + CHANNELS * ((t->oldest_tap + tap) % taps);
            for (int i = 0; i < CHANNELS; i++) {
                output[i] += weight * input[i];
            }
            total += weight;
        }
        for (int i = 0; i < CHANNELS; i++) {
            output[i] /= total;
        }
        classify(t, output);
    }
}

/* The calls ------------------------------------------------------------------------------------ */

static bool is_reading(const float *sample)
{
    for (int i = 0; i < CHANNELS; i++) {
        if (!(fabsf(sample[i]) < 1e9f)) {
            return false;
        }
    }
{% for sensor, (x, y, z) in never_zero.items() %}
    if (sample[{{ x }}] == 0.0f && sample[{{ y }}] == 0.0f && sample[{{ z }}] == 0.0f) {
        return false; /* {{ sensor | comment }} is dead */
    }
{% endfor %}
    return true;
}

bool {{ name }}_start(Tracker *t, const {{ name }}_options *options, float *memory, size_t bytes)
{
    const {{ name }}_options given = *options; /* which may lie in the tracker */
    memset(t, 0, sizeof *t);
    t->options = given;
    t->present = NONE;
{% if not kinds %}
    t->options.counter = NULL; /* this model has nothing to count */
{% endif %}
    const bool is_same_rate =
            given.sensor_hz == 0 || fabs(given.sensor_hz / MODEL_HZ - 1) < {{ resampling.SAME_RATE_TOLERANCE }};
    const double hz = t->options.sensor_hz = is_same_rate ? MODEL_HZ : given.sensor_hz;
    const double stride = t->stride = hz / MODEL_HZ;
    if (!(hz > 0 && given.shortest_bout_s >= 0) || (given.counter && hz < {{ lowest_counting_rate }}) || !memory) {
        return false;
    }
    const double reach = is_same_rate ? 0 : ceil(ZERO_CROSSINGS * (stride > 1 ? stride : 1));
    const double needed = ceil(given.shortest_bout_s * MODEL_HZ / {{ NAME }}_STEP - 5e-7);

    /* In floats: the taps, what counting always holds, and what each waiting window adds. */
    const double per_sample = given.counter ? 3 : 0;
    const double fixed = 2 * CHANNELS * reach + per_sample * ({{ NAME }}_WINDOW * stride + reach + 3);
    const double each = 2 + per_sample * {{ NAME }}_STEP * stride;
    const double capacity = floor(((double)(bytes / sizeof *memory) - fixed) / each);
    if (!(capacity >= 1 && capacity >= needed)) {
        return false;
    }
    t->reach = (int)reach;
    t->needed = needed < 1 ? 1 : (int)needed;
    t->capacity = (int)capacity;
    t->taps = memory;
    t->waiting = t->taps + 2 * CHANNELS * t->reach;
    t->uncounted = t->waiting + 2 * t->capacity;
    return true;
}

bool {{ name }}_track(Tracker *t, const float *sample)
{
    if (!t->capacity) {
        return false;
    }
    if (!is_reading(sample)) {
        {{ name }}_gap(t, t->origin + (double)(t->given + 1) / t->options.sensor_hz);
        return false;
    }
{% if kinds %}
    if (t->options.counter) {
        float *const acceleration = t->uncounted + 3 * (t->given - t->counted);
{% for columns in acceleration %}
        acceleration[{{ loop.index0 }}] = sample[{{ columns | join("] + sample[") }}];
{% endfor %}
    }
{% endif %}
    t->given++;
    if (t->reach) {
        resample(t, sample, t->given - 1);
    } else {
        classify(t, sample);
    }
    return true;
}

void {{ name }}_gap(Tracker *t, double seconds)
{
    for (int i = 0; t->given && i < t->reach; i++) { /* as if the last sample went on */
        const int newest = (t->oldest_tap + 2 * t->reach - 1) % (2 * t->reach);
        resample(t, t->taps + CHANNELS * newest, t->given + i);
    }
    if (t->open) {
        choose_a_present_activity(t);
        settle(t, t->open);
    }
    if (t->bout_windows) {
        count_until(t, t->bout.end);
        end_bout(t);
    }
    {{ name }}_restart(&t->stream);
    memset(t->leads, 0, sizeof t->leads);
    t->given = t->made = t->settled = t->counted = 0;
    t->present = NONE;
    t->origin = seconds;
}

long {{ name }}_count(const Tracker *t)
{
    return count_so_far(t->options.counter, counted_now(t));
}
