#include "botscope_link.h"

#include <string.h>

enum { ID_HELLO = 0x01, ID_MOTOR, ID_GYRO, ID_ACK, ID_TEXT, ID_SETTINGS, ID_AXES };
enum {
    ID_START_BIAS = 0x10,
    ID_STOP_BIAS,
    ID_RESET_ANGLE,
    ID_SET_BIAS,
    ID_SET_DEADBAND,
    ID_SET_CAL_FACTOR,
    ID_ENABLE_GYRO,
    ID_PING,
    ID_RENEW_BIAS = 0x1c,
    ID_CANCEL_BIAS,
    ID_READ_SETTINGS,
    ID_LAST_RESERVED = 0x1f
};

/* What bs_link.calibration holds. Only a console that renews is timed, so an older one may take as long as it likes. */
enum { UNTIMED, TIMED, JUST_STOPPED };

#define PROTOCOL_VERSION 1
#define TERMINATOR 0xffu
#define TRAILER_BYTES 3u
#define ACK_FRAME_BYTES 7u
#define MAX_TEXT_BYTES 255u
#define REPEAT_WINDOW_MS 3000u
#define RENEWAL_MS 4000u
/* After this silence, a false start no longer holds up a command behind it. */
#define QUIET_MS 100u
#define TX_MASK (BS_TX_QUEUE_BYTES - 1u)
#define RX_MASK (BS_RX_QUEUE_BYTES - 1u)

#if (BS_TX_QUEUE_BYTES & (BS_TX_QUEUE_BYTES - 1)) || BS_TX_QUEUE_BYTES < 32 || BS_TX_QUEUE_BYTES > 256
#error "BS_TX_QUEUE_BYTES must be 32, 64, 128 or 256"
#endif
#if (BS_RX_QUEUE_BYTES & (BS_RX_QUEUE_BYTES - 1)) || BS_RX_QUEUE_BYTES < 16 || BS_RX_QUEUE_BYTES > 256
#error "BS_RX_QUEUE_BYTES must be 16, 32, 64, 128 or 256"
#endif

void bs_link_init(bs_link *link, const bs_handlers *handlers, void *context) {
    memset(link, 0, sizeof *link);
    link->handlers = handlers;
    link->context = context;
}

void bs_link_extend(bs_link *link, const bs_extension *extension) { link->extension = extension; }

void bs_link_rx_byte(bs_link *link, uint8_t byte) {
    const uint8_t head = link->rx_head;
    const uint8_t next = (uint8_t)((head + 1u) & RX_MASK);
    if (next != link->rx_tail) {
        link->rx[head] = byte;
        link->rx_head = next;
    } else if (link->dropped_rx_bytes < UINT8_MAX) {
        link->dropped_rx_bytes = (uint8_t)(link->dropped_rx_bytes + 1u);
    }
}

int bs_link_tx_byte(bs_link *link) {
    const uint8_t tail = link->tx_tail;
    uint8_t byte;
    if (tail == link->tx_head) return -1;
    byte = link->tx[tail];
    link->tx_tail = (uint8_t)((tail + 1u) & TX_MASK);
    return byte;
}

static uint8_t sum_of(const uint8_t *bytes, size_t size) {
    uint8_t sum = 0;
    while (size-- > 0) sum = (uint8_t)(sum + *bytes++);
    return sum;
}

static uint8_t append(bs_link *link, uint8_t head, const uint8_t *bytes, size_t size) {
    for (; size > 0; size--) {
        link->tx[head] = *bytes++;
        head = (uint8_t)((head + 1u) & TX_MASK);
    }
    return head;
}

/* start holds the ID. The frame becomes visible to the reader only once all of it is in the queue. */
static bool send_frame(bs_link *link, const uint8_t *start, size_t start_size, const uint8_t *rest, size_t rest_size) {
    uint8_t trailer[TRAILER_BYTES] = {0, TERMINATOR, TERMINATOR};
    uint8_t head = link->tx_head;
    const size_t room = ((unsigned)link->tx_tail - head - 1u) & TX_MASK;
    /* Room for one acknowledgement is kept free, so that a busy link still answers. */
    const size_t reserve = start[0] == ID_ACK ? 0u : ACK_FRAME_BYTES;
    if (rest_size > MAX_TEXT_BYTES || start_size + rest_size + TRAILER_BYTES + reserve > room) {
        if (link->dropped_frames < UINT16_MAX) link->dropped_frames++;
        return false;
    }
    trailer[0] = (uint8_t)(sum_of(start, start_size) + sum_of(rest, rest_size));
    head = append(link, head, start, start_size);
    head = append(link, head, rest, rest_size);
    link->tx_head = append(link, head, trailer, TRAILER_BYTES);
    return true;
}

static uint8_t *put(uint8_t *at, uint32_t value, uint8_t size) {
    for (; size > 0; size--, value >>= 8) *at++ = (uint8_t)value;
    return at;
}

static uint8_t *put_held_to_16_bits(uint8_t *at, int32_t value) {
    return put(at, (uint32_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value), 2);
}

bool bs_send_hello(bs_link *link) {
    const uint8_t frame[] = {ID_HELLO, PROTOCOL_VERSION};
    return send_frame(link, frame, sizeof frame, NULL, 0);
}

bool bs_send_motor(bs_link *link, int8_t left_counts, int8_t right_counts, uint8_t left_power, uint8_t right_power) {
    const uint8_t frame[] = {ID_MOTOR, (uint8_t)left_counts, (uint8_t)right_counts, left_power, right_power};
    return send_frame(link, frame, sizeof frame, NULL, 0);
}

bool bs_send_gyro(bs_link *link, const bs_gyro_report *report) {
    uint8_t frame[17];
    uint8_t *at = put(frame, ID_GYRO, 1);
    /* A dropped frame uses up its number too, which is how the console sees the loss. */
    at = put(at, link->gyro_seq++, 1);
    at = put(at, report->time_ms, 2);
    at = put(at, report->status | (link->extension ? BS_STATUS_EXTENDED : 0u), 1);
    at = put(at, report->adc, 2);
    at = put(at, report->bias_256ths, 4);
    at = put_held_to_16_bits(at, report->rate_mrad_per_s);
    put(at, (uint32_t)report->angle_mrad, 4);
    return send_frame(link, frame, sizeof frame, NULL, 0);
}

bool bs_send_axes(bs_link *link, int32_t x_mrad_per_s, int32_t y_mrad_per_s) {
    uint8_t frame[5] = {ID_AXES, 0, 0, 0, 0};
    put_held_to_16_bits(put_held_to_16_bits(frame + 1, x_mrad_per_s), y_mrad_per_s);
    return send_frame(link, frame, sizeof frame, NULL, 0);
}

bool bs_send_text(bs_link *link, const char *text) {
    const size_t size = strlen(text);
    const uint8_t start[] = {ID_TEXT, (uint8_t)size};
    return send_frame(link, start, sizeof start, (const uint8_t *)text, size);
}

/* The size of the whole frame, or 0 if id starts no command. */
static uint8_t command_size(uint8_t id) {
    if (id == ID_SET_BIAS) return 9;
    if (id == ID_SET_DEADBAND || id == ID_SET_CAL_FACTOR) return 7;
    if (id == ID_ENABLE_GYRO) return 6;
    return id >= ID_START_BIAS && id <= ID_LAST_RESERVED ? 5 : 0;
}

static bs_result carry_out(const bs_handlers *on, void *context, uint8_t id, uint32_t argument) {
    if (id == ID_PING) return BS_DONE;
    if (on == NULL) return BS_UNKNOWN_COMMAND;
    if (id == ID_START_BIAS && on->start_bias) return on->start_bias(context);
    if (id == ID_STOP_BIAS && on->stop_bias) return on->stop_bias(context);
    if (id == ID_RESET_ANGLE && on->reset_angle) return on->reset_angle(context);
    if (id == ID_SET_BIAS && on->set_bias) return on->set_bias(context, argument);
    if (id == ID_SET_DEADBAND && on->set_deadband) return on->set_deadband(context, (uint16_t)argument);
    if (id == ID_SET_CAL_FACTOR && on->set_cal_factor) return on->set_cal_factor(context, (uint16_t)argument);
    if (id == ID_ENABLE_GYRO && on->enable_gyro) {
        return argument > 1 ? BS_BAD_ARGUMENT : on->enable_gyro(context, argument == 1);
    }
    return BS_UNKNOWN_COMMAND;
}

static bs_result obey(bs_link *link, uint8_t id, uint32_t argument, uint16_t now_ms) {
    const bs_extension *const extension = link->extension;
    const uint8_t calibration = link->calibration;
    bs_result result;
    if (extension && id == ID_RENEW_BIAS) {
        link->calibration = TIMED;
        link->renewed_ms = now_ms;
        return BS_DONE;
    }
    if (extension && id == ID_CANCEL_BIAS) {
        link->calibration = UNTIMED;
        return (calibration == JUST_STOPPED ? extension->undo_bias : extension->cancel_bias)(link->context);
    }
    result = carry_out(link->handlers, link->context, id, argument);
    if (id == ID_STOP_BIAS) {
        link->calibration = result == BS_DONE ? JUST_STOPPED : UNTIMED;
    } else if (calibration == JUST_STOPPED && (id == ID_START_BIAS || id == ID_SET_BIAS)) {
        link->calibration = UNTIMED;
    }
    return result;
}

static void send_settings(bs_link *link, uint8_t token) {
    const bs_gyro_settings settings = link->extension->read_settings(link->context);
    uint8_t frame[6] = {ID_SETTINGS, token, 0, 0, 0, 0};
    put(put(frame + 2, settings.cal_factor, 2), settings.deadband_counts, 2);
    send_frame(link, frame, sizeof frame, NULL, 0);
}

static void answer(bs_link *link, uint8_t size, uint16_t now_ms) {
    const uint8_t id = link->window[0], token = link->window[1];
    uint8_t ack[] = {ID_ACK, token, id, 0};
    if (link->extension && id == ID_READ_SETTINGS) {
        send_settings(link, token);
        return;
    }
    if (id != link->last_id || token != link->last_token) {
        uint32_t argument = 0;
        uint8_t at = (uint8_t)(size - TRAILER_BYTES);
        while (at > 2) argument = argument << 8 | link->window[--at];
        link->last_result = (uint8_t)obey(link, id, argument, now_ms);
    }
    link->last_id = id;
    link->last_token = token;
    link->last_command_ms = now_ms;
    ack[3] = link->last_result;
    send_frame(link, ack, sizeof ack, NULL, 0);
}

/* After a failure it moves on by one byte, since a real command may start inside a false one. */
static void parse(bs_link *link, uint16_t now_ms, bool wait_for_more) {
    uint8_t *const window = link->window;
    while (link->window_size > 0) {
        const uint8_t size = command_size(window[0]);
        uint8_t used = 1;
        if (size > link->window_size) {
            if (wait_for_more) return;
        } else if (size > 0 && window[size - 1] == TERMINATOR && window[size - 2] == TERMINATOR &&
                   window[size - 3] == sum_of(window, size - TRAILER_BYTES)) {
            answer(link, size, now_ms);
            used = size;
        }
        link->window_size = (uint8_t)(link->window_size - used);
        memmove(window, window + used, link->window_size);
    }
}

void bs_link_poll(bs_link *link, uint32_t now_ms) {
    /* Only what is there now, so that a flood cannot keep the control loop here. */
    const uint8_t head = link->rx_head;
    /* No wait here is longer than a few seconds, and 16 bits save RAM. */
    const uint16_t now = (uint16_t)now_ms;
    if ((uint16_t)(now - link->last_command_ms) >= REPEAT_WINDOW_MS) link->last_id = 0;
    if (link->calibration == TIMED && (uint16_t)(now - link->renewed_ms) >= RENEWAL_MS) obey(link, ID_CANCEL_BIAS, 0, now);
    while (link->rx_tail != head) {
        const uint8_t tail = link->rx_tail;
        link->window[link->window_size++] = link->rx[tail];
        link->rx_tail = (uint8_t)((tail + 1u) & RX_MASK);
        link->last_byte_ms = now;
        parse(link, now, true);
    }
    if ((uint16_t)(now - link->last_byte_ms) >= QUIET_MS) parse(link, now, false);
}
