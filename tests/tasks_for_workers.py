"""Work that a worker process can import without pytest."""

import os
import sys
import time


def evaluate(expression, feedback):
    return eval(expression, {"os": os, "sys": sys, "time": time})
