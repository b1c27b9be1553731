/* Recognises the samples on standard input. A line is one sample: {{ channels | length }} numbers between commas, as
 * {{ name }}.h lists them. The table that `harflow convert FILE --model BUNDLE` writes will do too.
 * On a device, a sensor's driver takes the place of read_sample.
 *
{% if tflm %}
 * Build it against TensorFlow Lite Micro, with the same definitions as that library:
 *
 *     c++ -std=c++17 -fno-rtti -fno-exceptions -DTF_LITE_STATIC_MEMORY -c {{ name }}.cc {{ name }}_data.cc \
 *         -I$TFLM -I$FLATBUFFERS/include -I$GEMMLOWP
 *     cc -std=c99 -c example.c
 *     c++ example.o {{ name }}.o {{ name }}_data.o libtensorflow-microlite.a -o example
 *
 * It prints an activity for each window. With -DBOUTS and {{ name }}_tracker.c it prints the
 * bouts and their counts, and takes the sensor's rate and the shortest bout as arguments.
{% else %}
 * An activity for each window:
 *
 *     cc -std=c99 -O2 example.c {{ name }}.c -lm -o example
 *     ./example < samples.csv
 *
 * Bouts and their counts, here from samples at 100 Hz, smoothed, and of 5 seconds or more:
 *
 *     cc -std=c99 -O2 -DBOUTS example.c {{ name }}.c {{ name }}_tracker.c -lm -o example
 *     ./example 100 5 < samples.csv
{% endif %}
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "{{ name }}.h"

typedef struct {
    double hz, seconds; /* the latter is the time of the sample */
    long line;
    bool has_times, follows_gap;
    float sample[{{ NAME }}_CHANNELS];
} Reader;

static void stop(const char *why)
{
    fprintf(stderr, "%s\n", why);
    exit(1);
}

static void check_header(const char *titles)
{
    for (int i = 0; i < {{ NAME }}_CHANNELS; i++) {
        const size_t length = strlen({{ name }}_channels[i]);
        if (strncmp(titles, {{ name }}_channels[i], length) || !strchr(",\r\n", titles[length])) {
            stop("These are not the model's channels. Use `harflow convert --model`.");
        }
        titles += length + (titles[length] == ',');
    }
}

/* With a time column, whatever follows the channels is passed over. */
static bool parse(char *line, Reader *reader, double *seconds)
{
    char *end;
    if (reader->has_times) {
        *seconds = strtod(line, &end);
        if (end == line || *end != ',') {
            return false;
        }
        line = end + 1;
    }
    for (int i = 0; i < {{ NAME }}_CHANNELS; i++) {
        reader->sample[i] = strtof(line, &end);
        const bool is_last = i + 1 == {{ NAME }}_CHANNELS, goes_on = *end == ',';
        if (end == line || (is_last ? goes_on && !reader->has_times : !goes_on)) {
            return false;
        }
        line = end + 1;
    }
    return true;
}

static bool read_sample(Reader *reader)
{
    static char line[1024 + 32 * {{ NAME }}_CHANNELS];
    reader->follows_gap = false;
    while (fgets(line, sizeof line, stdin)) {
        if (++reader->line == 1 && !strncmp(line, "time,", 5)) {
            check_header(line + 5);
            reader->has_times = true;
            continue;
        }
        const double due = reader->seconds + 1 / reader->hz;
        reader->seconds = reader->has_times ? due : (double)(reader->line - 1) / reader->hz;
        if (!parse(line, reader, &reader->seconds)) {
            fprintf(stderr, "line %ld is not %d numbers\n", reader->line, {{ NAME }}_CHANNELS);
            reader->follows_gap = true;
            continue;
        }
        if (reader->has_times && reader->line == 2) {
            reader->follows_gap = true;
        } else if (reader->has_times && !(fabs(reader->seconds - due) * reader->hz < 0.1)) {
            fprintf(stderr, "line %ld follows a gap, or the rate is not %g Hz\n",
                    reader->line, reader->hz);
            reader->follows_gap = true;
        }
        return true;
    }
    return false;
}

{% if tflm %}
/* Another release of TensorFlow Lite Micro, or other kernels, can be wrong without an error. So do
 * this at start-up on your device too. The window is noise on which the model is least sure. */
static void check_known_window(void)
{
    static const float window[{{ NAME }}_WINDOW * {{ NAME }}_CHANNELS] = {
{{ known_window | numbers | indent(4, true) }}
    };
    static const float expected[{{ NAME }}_LABELS] = {
{{ known_probabilities | numbers | indent(4, true) }}
    };
    {{ name }}_answer answer;
    if (!{{ name }}_predict(window, &answer)) {
        stop("TensorFlow Lite Micro cannot run the model. Was it built with TF_LITE_STATIC_MEMORY,\n"
             "and is {{ NAME }}_ARENA_BYTES enough? `harflow export --to c` needs no library.");
    }
    for (int i = 0; i < {{ NAME }}_LABELS; i++) {
        if (!(fabsf(answer.probabilities[i] - expected[i]) <= {{ known_tolerance | number }})) {
            stop("This build of TensorFlow Lite Micro gives a wrong answer for a known window.\n"
                 "Update it, or use `harflow export --to c`, which needs no library.");
        }
    }
}

{% endif %}
#ifndef BOUTS

int main(void)
{
    static {{ name }}_stream stream;
    static Reader reader;
    {{ name }}_answer answer;

{% if tflm %}
    check_known_window();
{% endif %}
    reader.hz = (double){{ NAME }}_RATE_HZ;
    while (read_sample(&reader)) {
        if (reader.follows_gap) {
            {{ name }}_restart(&stream);
        }
        if ({{ name }}_push(&stream, reader.sample, &answer)) {
            printf("%ld,%s\n", reader.line, {{ name }}_labels[answer.label]);
        }
    }
    return 0;
}

#else

#include "{{ name }}_tracker.h"

static void print_bout(const {{ name }}_span *bout, long count, void *file)
{
    fprintf((FILE *)file, "%.3f,%.3f,%s,%.3f,", bout->start, bout->end,
            {{ name }}_labels[bout->label], (double)bout->confidence);
    if (count != {{ NAME }}_NOT_COUNTED) {
        fprintf((FILE *)file, "%ld", count);
    }
    fputc('\n', (FILE *)file);
}

int main(int count, char **arguments)
{
    static {{ name }}_tracker tracker;
    static {{ name }}_counter counter;
    static float memory[{{ NAME }}_MEMORY(1000, 600, true)]; /* a device needs far less */
    static {{ name }}_options options;
    static Reader reader;

{% if tflm %}
    check_known_window();
{% endif %}
    options.sensor_hz = reader.hz = count > 1 ? atof(arguments[1]) : {{ rate }};
    options.shortest_bout_s = count > 2 ? atof(arguments[2]) : 0;
    options.smooth = true;
    options.counter = reader.hz >= {{ lowest_counting_rate }} ? &counter : NULL;
    options.on_bout = print_bout;
    options.context = stdout;
    if (!(reader.hz > 0) || !{{ name }}_start(&tracker, &options, memory, sizeof memory)) {
        stop("Usage: example [RATE_IN_HZ [SHORTEST_BOUT_IN_SECONDS]] < samples.csv");
    }
    puts("start,end,activity,confidence,count");
    while (read_sample(&reader)) {
        if (reader.follows_gap) {
            {{ name }}_gap(&tracker, reader.seconds);
        }
        {{ name }}_track(&tracker, reader.sample);
    }
    {{ name }}_gap(&tracker, 0);
    return 0;
}

#endif
