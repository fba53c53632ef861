/* Lets the TypeScript tests drive the library: one request a line on stdin, one answer a line on stdout. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "Botscope.h"

#define MAX_NUMBERS 256

static bs_link link;
static bs_gyro gyro;

/* What a handler was called with is printed before the bytes that were sent. */
static bs_result called(const char *name, unsigned long argument) {
    printf("%s=%lu ", name, argument);
    return BS_DONE;
}

#define PLAIN(name) static bs_result name(void *context) { (void)context; return called(#name, 0); }
#define TAKING(name, type) static bs_result name(void *context, type value) { (void)context; return called(#name, value); }
PLAIN(start_bias)
PLAIN(stop_bias)
PLAIN(reset_angle)
TAKING(set_bias, uint32_t)
TAKING(set_deadband, uint16_t)
TAKING(set_cal_factor, uint16_t)
TAKING(enable_gyro, bool)

static const bs_handlers HANDLERS = {
    start_bias, stop_bias, reset_angle, set_bias, set_deadband, set_cal_factor, enable_gyro,
};

static void obey(const char *verb, const long long *n, int count) {
    if (strcmp(verb, "hello") == 0) {
        bs_send_hello(&link);
    } else if (strcmp(verb, "motor") == 0) {
        bs_send_motor(&link, (int8_t)n[0], (int8_t)n[1], (uint8_t)n[2], (uint8_t)n[3]);
    } else if (strcmp(verb, "gyro") == 0) {
        const bs_gyro_report report = {(uint16_t)n[0], (uint8_t)n[1], (uint16_t)n[2], (uint32_t)n[3], (int32_t)n[4], (int32_t)n[5]};
        bs_send_gyro(&link, &report);
    } else if (strcmp(verb, "axes") == 0) {
        bs_send_axes(&link, (int32_t)n[0], (int32_t)n[1]);
    } else if (strcmp(verb, "text") == 0) {
        char text[MAX_NUMBERS + 1] = {0};
        for (int i = 0; i < count; i++) text[i] = (char)n[i];
        bs_send_text(&link, text);
    } else if (strcmp(verb, "hear") == 0) { /* the time, then bytes */
        bs_link_poll(&link, (uint32_t)n[0]);
        for (int i = 1; i < count; i++) {
            bs_link_rx_byte(&link, (uint8_t)n[i]);
            bs_link_poll(&link, (uint32_t)n[0]);
        }
    } else if (strcmp(verb, "driver") == 0) { /* the model's number, deadband, factor, bias */
        const bs_gyro_config adxrs150 = BS_GYRO_CONFIG(BS_ADXRS150), adxrs300 = BS_GYRO_CONFIG(BS_ADXRS300);
        bs_gyro_init(&gyro, n[0] == 150 ? &adxrs150 : &adxrs300);
        bs_gyro_set_deadband(&gyro, (uint16_t)n[1]);
        bs_gyro_set_cal_factor(&gyro, (uint16_t)n[2]);
        bs_gyro_set_bias(&gyro, (uint32_t)n[3] * 256u);
    } else if (strcmp(verb, "update") == 0) {
        bs_gyro_update(&gyro, (uint16_t)n[0]);
        printf("%ld %ld %ld %ld", (long)bs_gyro_rate_mrad(&gyro), (long)bs_gyro_angle_mrad(&gyro),
               (long)bs_gyro_rate_tenths(&gyro), (long)bs_gyro_angle_tenths(&gyro));
    } else {
        exit(2);
    }
}

int main(void) {
    char line[2048];
    bs_link_init(&link, &HANDLERS, NULL);
    while (fgets(line, sizeof line, stdin)) {
        long long numbers[MAX_NUMBERS] = {0};
        int count = 0, byte;
        const char *verb = strtok(line, " \n"), *word;
        while (count < MAX_NUMBERS && (word = strtok(NULL, " \n"))) numbers[count++] = atoll(word);
        obey(verb, numbers, count);
        while ((byte = bs_link_tx_byte(&link)) >= 0) printf("%02x", (unsigned)byte);
        printf("\n");
    }
    return 0;
}
