"""The C library, for the system calls that Python 3.11 has no function for."""

import ctypes

libc = ctypes.CDLL(None, use_errno=True)
