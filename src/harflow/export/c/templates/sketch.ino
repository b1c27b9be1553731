/* Prints activities, bouts and counts on the serial port, on an Arduino Nano 33 BLE or BLE Sense.
 * Install the library Arduino_BMI270_BMM150 for a Rev2, or Arduino_LSM9DS1 for the first revision.
 * For another board, change the parts that name IMU.
 */

#include <{{ name }}_tracker.h>

#define REVISION 2

#if REVISION == 2
#include <Arduino_BMI270_BMM150.h>
const long SENSOR_HZ = 100;
#else
#include <Arduino_LSM9DS1.h>
const long SENSOR_HZ = 119;
#endif

{% if not readings.values() | select | list | length == channels | length %}
#error "This sketch does not read all of the model's channels. Complete readSample(), and remove this line."

{% endif %}
const long SHORTEST_BOUT_S = 5;
const unsigned long PERIOD_US = 1000000 / SENSOR_HZ;
const unsigned long LONGEST_PAUSE_US = 500000; /* with no reading for longer, there is a gap */

{{ name }}_tracker tracker;
{{ name }}_counter counter;
float memory[{{ NAME }}_MEMORY(SENSOR_HZ, 6 * SHORTEST_BOUT_S, true)];
float sample[{{ NAME }}_CHANNELS];
unsigned long lastRead, lastTracked;

/* The model takes Android's units and signs: m/s^2 and rad/s, on right-handed axes, with +9.81 on
 * the axis that points up. Both libraries give g and degrees a second on left-handed axes (the
 * BMI270's since its version 1.1.0), so x is reversed.
{% if any_orientation | default(false) %}
 * This model may be worn any way round.
{% else %}
 * Wear the board with these axes as the sensor's were in training, or exchange them here.
{% endif %}
 */
void convert(float *axes, float unit)
{
    axes[0] *= -unit;
    axes[1] *= unit;
    axes[2] *= unit;
}

bool readSample()
{
    float acc[3]{{ ", gyro[3]" if uses_gyro }};
    if (!IMU.accelerationAvailable() || !IMU.readAcceleration(acc[0], acc[1], acc[2])) {
        return false;
    }
    convert(acc, 9.80665f);
{% if uses_gyro %}
    if (!IMU.readGyroscope(gyro[0], gyro[1], gyro[2])) {
        return false;
    }
    convert(gyro, (float)DEG_TO_RAD);
{% endif %}
{% for channel in channels %}
    sample[{{ loop.index0 }}] = {{ readings[channel] or "NAN" }}; /* {{ channel | comment }} */
{% endfor %}
    return true;
}

void printWindow(const {{ name }}_span *window, void *)
{
    Serial.println({{ name }}_labels[window->label]);
}

void printBout(const {{ name }}_span *bout, long count, void *)
{
    Serial.print("Ended: ");
    Serial.print({{ name }}_labels[bout->label]);
    Serial.print(", ");
    Serial.print(bout->end - bout->start, 1);
    Serial.print(" s");
    if (count != {{ NAME }}_NOT_COUNTED) {
        Serial.print(", counted ");
        Serial.print(count);
    }
    Serial.println();
}

void require(bool isWell, const char *otherwise)
{
    while (!isWell) {
        Serial.println(otherwise);
        delay(1000);
    }
}

void setup()
{
    Serial.begin(115200);
    require(IMU.begin(), "The IMU does not answer. Is REVISION that of your board?");

    {{ name }}_options options = {};
    options.sensor_hz = 1e6 / PERIOD_US;
    options.smooth = true;
    options.shortest_bout_s = SHORTEST_BOUT_S;
    options.counter = &counter;
    options.on_window = printWindow;
    options.on_bout = printBout;
    require({{ name }}_start(&tracker, &options, memory, sizeof memory), "`memory` is too small.");
    while (!readSample()) {
    }
    lastRead = lastTracked = micros();
}

/* The board's clock sets the pace, since a sensor's own can be off by several per cent. The newest
 * reading also stands for any that were missed while the model ran. */
void loop()
{
    if (!readSample()) {
        return;
    }
    const unsigned long now = micros();
    if (now - lastRead > LONGEST_PAUSE_US) {
        {{ name }}_gap(&tracker, millis() / 1000.0);
        lastTracked = now;
    }
    for (lastRead = now; now - lastTracked >= PERIOD_US; lastTracked += PERIOD_US) {
        {{ name }}_track(&tracker, sample);
    }
}
