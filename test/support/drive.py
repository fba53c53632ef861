"""A robot's own program. It asks for the encoders and sets the speeds, prints a dot a round, and fails on a wrong reply."""
import argparse
import os
import sys
import threading
import time

import serial

parser = argparse.ArgumentParser()
parser.add_argument("port")
parser.add_argument("--baud", type=int, default=57600)
parser.add_argument("--pause", type=float, default=0.01)
parser.add_argument("--halves", action="store_true", help="write each speed request in two pieces")
parser.add_argument("--lenient", action="store_true", help="accept any reply")
parser.add_argument("--later", choices=["thread", "child"], help="after a line on stdin, go on in one of these")
args = parser.parse_args()
port = serial.Serial(args.port, args.baud, timeout=0.2 if args.lenient else 30)


def one_round(speed):
    port.write(b"e\r")
    counts = port.readline()
    request = b"m %d %d\r" % (speed, -speed)
    cut = 3 if args.halves else len(request)
    port.write(request[:cut])
    if args.halves:
        time.sleep(args.pause)
        port.write(request[cut:])
    answer = port.readline()
    if not args.lenient:
        left, right = map(int, counts.split())
        assert (right, answer) == (2 * left, b"OK\r\n"), (counts, answer)
    os.write(1, b".")


def drive(speed):
    while True:
        try:
            one_round(speed)
        except serial.SerialException:
            if not args.lenient:
                raise
        time.sleep(args.pause)


if args.later:
    one_round(1)
    sys.stdin.readline()
if args.later == "thread":
    threading.Thread(target=drive, args=[20]).start()
elif args.later == "child" and os.fork() > 0:
    os.wait()
else:
    drive(30 if args.later else 10)
