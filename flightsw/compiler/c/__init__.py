"""The C back end: from the IR to freestanding C11, and from that to firmware for Hazard3.

`sources` holds the runtime, the kernel and the ports, and the templates of what is generated.
"""
