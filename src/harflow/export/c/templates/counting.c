{# Part of tracker.c. It mirrors harflow.counting, whose modules give it their constants. #}
typedef enum { NOTHING, STEPS, REPETITIONS } Counted;

static const Counted counted_in[LABELS + 1] = {
{% for label in labels %}
    {{ (counts[loop.index0] or "nothing") | upper }}, /* {{ label | comment }} */
{% endfor %}
    NOTHING,
};

{% if "steps" in kinds %}
{% include "steps.c" %}

{% endif %}
{% if "repetitions" in kinds %}
{% include "repetitions.c" %}

{% endif %}
/* Counting ------------------------------------------------------------------------------------- */

static void start_counting(Counter *c, Counted kind, double hz)
{
    if (kind == NOTHING) {
        return;
    }
    c->stride = hz / (kind == STEPS ? {{ steps.RATE }} : {{ repetitions.RATE }});
    c->sums[0] = c->sums[1] = c->sums[2] = 0.0f;
    c->filled = 0;
    c->held = 0;
{% for kind in kinds %}
    if (kind == {{ kind | upper }}) {
        start_{{ kind }}(c);
    }
{% endfor %}
}

/* A counter has its own rate. Each of its samples is the mean of the input over its period. */
static void count_sample(Counter *c, Counted kind, const float *acceleration)
{
    float input[3] = {acceleration[0], acceleration[1], acceleration[2]};
    if (kind == STEPS) {
        input[0] = sqrtf(input[0] * input[0] + input[1] * input[1] + input[2] * input[2]);
    }
    double left = 1;
    while (c->filled + left >= c->stride * (1 - 1e-6)) {
        const double taken = c->stride - c->filled;
        for (int i = 0; i < 3; i++) {
            c->sums[i] = (c->sums[i] + (float)taken * input[i]) / (float)c->stride;
        }
{% if "steps" in kinds %}
        if (kind == STEPS) {
            add_to_steps(c, c->sums[0], STEP_HZ);
        }
{% endif %}
{% if "repetitions" in kinds %}
        if (kind == REPETITIONS) {
            add_to_repetitions(c, c->sums);
        }
{% endif %}
        c->sums[0] = c->sums[1] = c->sums[2] = 0.0f;
        c->filled = 0;
        left -= taken;
    }
    for (int i = 0; i < 3; i++) {
        c->sums[i] += (float)left * input[i];
    }
    c->filled += left;
}

static long count_so_far(Counter *c, Counted kind)
{
{% for kind in kinds %}
    if (kind == {{ kind | upper }}) {
        return {{ kind }}_so_far(c);
    }
{% else %}
    (void)c, (void)kind;
{% endfor %}
    return {{ NAME }}_NOT_COUNTED;
}

static long count_at_end(Counter *c, Counted kind)
{
{% if "steps" in kinds %}
    if (kind == STEPS) {
        finish_steps(c);
    }
{% endif %}
    return count_so_far(c, kind);
}
