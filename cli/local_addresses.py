"""The addresses by which a phone on the same network can reach this machine."""

import socket
import struct
import sys
from contextlib import suppress
from ipaddress import ip_address

_SIOCGIFADDR = 0x8915
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "tun", "wg")


def local_addresses() -> list[str]:
    """IPv4, the likeliest first."""
    addresses = [one for one in dict.fromkeys(_of_interfaces()) if not ip_address(one).is_loopback]
    return sorted(addresses, key=lambda one: ip_address(one).is_link_local)


def _of_interfaces() -> list[str]:
    found = []
    if sys.platform == "linux":  # where the machine's name usually gives only loopback
        import fcntl

        names = [name for _, name in socket.if_nameindex() if not name.startswith(_VIRTUAL)]
        with socket.socket(type=socket.SOCK_DGRAM) as handle:
            for name in sorted(names, key=lambda name: not name.startswith("wl")):
                with suppress(OSError):  # it has no address
                    answer = fcntl.ioctl(handle, _SIOCGIFADDR, struct.pack("256s", name.encode()))
                    found.append(socket.inet_ntoa(answer[20:24]))
    else:
        with suppress(OSError):
            found = socket.gethostbyname_ex(socket.gethostname())[2]
    return found
