"""The robot's own program of the benchmark: program.py PORT ask COUNT, or program.py PORT echo BYTES.

It says "ready", starts at a line on stdin, and prints its result as JSON.
"""
import json
import os
import sys
import threading
import time

import serial

ASKS_PER_S = 200
BAUD = 3_000_000
PIECE_BYTES = 1000


def wait_until(due_s):
    time.sleep(max(0, due_s - time.perf_counter()))


def ask(count):
    """The milliseconds of each round trip. readline() takes a byte at a time, as most such programs do."""
    trips_ms = []
    start_s = time.perf_counter()
    for index in range(count):
        wait_until(start_s + index / ASKS_PER_S)
        sent_s = time.perf_counter()
        port.write(b"e\r")
        assert port.readline() == b"1234 1240\r\n"
        trips_ms.append(1000 * (time.perf_counter() - sent_s))
    return trips_ms


def echo(size):
    """Sends random bytes as fast as the baud rate allows, to a robot that sends them back."""
    sent = os.urandom(size)
    start_s = time.perf_counter()

    def send():
        for at in range(0, size, PIECE_BYTES):
            wait_until(start_s + at / (BAUD / 10))
            port.write(sent[at : at + PIECE_BYTES])

    threading.Thread(target=send, daemon=True).start()
    back = b""
    while len(back) < size and (piece := port.read(min(10 * PIECE_BYTES, size - len(back)))):
        back += piece
    return {"isSame": back == sent, "lostCount": size - len(back), "seconds": time.perf_counter() - start_s}


port = serial.Serial(sys.argv[1], BAUD, timeout=5)
print("ready", flush=True)
sys.stdin.readline()
print(json.dumps({"ask": ask, "echo": echo}[sys.argv[2]](int(sys.argv[3]))))
