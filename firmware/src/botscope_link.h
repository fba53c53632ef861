/* The robot's end of the botscope protocol. Keep one bs_link for each serial port.
 *
 * bs_link_rx_byte and bs_link_tx_byte may be called from interrupts. Everything else belongs to one other
 * context, normally the main loop. Each queue has one writer and one reader, so on one core no lock is needed. */
#ifndef BOTSCOPE_LINK_H
#define BOTSCOPE_LINK_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Powers of two up to 256. If you change them, do so for every file that includes this one. */
#ifndef BS_TX_QUEUE_BYTES
#define BS_TX_QUEUE_BYTES 128
#endif
#ifndef BS_RX_QUEUE_BYTES
#define BS_RX_QUEUE_BYTES 32
#endif

#define BS_LONGEST_COMMAND_BYTES 9

typedef enum { BS_DONE = 0, BS_UNKNOWN_COMMAND = 1, BS_REFUSED = 2, BS_BAD_ARGUMENT = 3 } bs_result;

/* What the console's commands do. A null entry is answered with BS_UNKNOWN_COMMAND. */
typedef struct {
    bs_result (*start_bias)(void *context);
    bs_result (*stop_bias)(void *context);
    bs_result (*reset_angle)(void *context);
    bs_result (*set_bias)(void *context, uint32_t bias_256ths);
    bs_result (*set_deadband)(void *context, uint16_t counts);
    bs_result (*set_cal_factor)(void *context, uint16_t thousandths);
    bs_result (*enable_gyro)(void *context, bool enabled);
} bs_handlers;

typedef struct {
    uint16_t cal_factor; /* Thousandths. */
    uint16_t deadband_counts;
} bs_gyro_settings;

/* The protocol's extension, which keeps a lost console from leaving the robot calibrating. All three must be given. */
typedef struct {
    /* Ends a running calibration, and leaves the bias as it was. BS_REFUSED if none is running. */
    bs_result (*cancel_bias)(void *context);
    /* Puts back the bias and the calibrated flag that the last stop_bias replaced. */
    bs_result (*undo_bias)(void *context);
    bs_gyro_settings (*read_settings)(void *context);
} bs_extension;

#define BS_STATUS_CALIBRATING 0x01u
#define BS_STATUS_CALIBRATED 0x02u
#define BS_STATUS_SATURATED 0x04u
#define BS_STATUS_DISABLED 0x08u
#define BS_STATUS_EXTENDED 0x10u /* bs_send_gyro adds this one, on a link that has the extension. */

typedef struct {
    uint16_t time_ms;
    uint8_t status;
    uint16_t adc; /* The latest update, also while calibrating. */
    uint32_t bias_256ths;
    int32_t rate_mrad_per_s; /* Held to 16 bits when sent. */
    int32_t angle_mrad;      /* Continuous, clockwise positive. */
} bs_gyro_report;

/* The two counters are there to be read; both stop at their maximum. The rest is private. */
typedef struct {
    uint16_t dropped_frames;
    volatile uint8_t dropped_rx_bytes;

    const bs_handlers *handlers;
    const bs_extension *extension;
    void *context;
    volatile uint8_t tx[BS_TX_QUEUE_BYTES], tx_head, tx_tail;
    volatile uint8_t rx[BS_RX_QUEUE_BYTES], rx_head, rx_tail;
    uint8_t window[BS_LONGEST_COMMAND_BYTES], window_size;
    uint16_t last_byte_ms, last_command_ms, renewed_ms;
    uint8_t calibration;
    uint8_t last_id, last_token, last_result;
    uint8_t gyro_seq;
} bs_link;

/* handlers may be null. context is passed to each of them. */
void bs_link_init(bs_link *link, const bs_handlers *handlers, void *context);

/* Offers the extension to the console. With bs_gyro_handlers, bs_gyro_send does this for you. */
void bs_link_extend(bs_link *link, const bs_extension *extension);

/* Hands over a byte from the port. */
void bs_link_rx_byte(bs_link *link, uint8_t byte);

/* The next byte for the port, or -1 if there is none. */
int bs_link_tx_byte(bs_link *link);

/* Carries out and acknowledges the commands that have come, and ends a calibration that is no longer renewed.
 * Call it every few milliseconds. */
void bs_link_poll(bs_link *link, uint32_t now_ms);

/* None of these waits. A frame that does not fit in the queue is dropped whole and counted, and false is returned. */
bool bs_send_hello(bs_link *link);
bool bs_send_motor(bs_link *link, int8_t left_counts, int8_t right_counts, uint8_t left_power, uint8_t right_power);
bool bs_send_gyro(bs_link *link, const bs_gyro_report *report);
/* The other two rates of a gyro with three axes, held to 16 bits. */
bool bs_send_axes(bs_link *link, int32_t x_mrad_per_s, int32_t y_mrad_per_s);
bool bs_send_text(bs_link *link, const char *text);

#ifdef __cplusplus
}
#endif

#endif
