"""What a port's name tells: whether it carries data, and whether two spellings are the same port."""

import re

_POWER_OR_CONSOLE = re.compile(
    r"(?:(?:ac|dc|main|redundant|primary|secondary|serial|usb|rj-?45|mini-?usb)[ _-]?)?"
    r"(?:power|pwr|psu?|pem|pdu|outlet|inlet|receptacle|socket|c1[3459](?![0-9])|netzteil|strom"
    r"|console|cons?|aux|tty(?:s|usb)?)"
    r"(?:[ _-]?(?:port|supply|module|inlet|outlet|input|feed|cord|in|out|server|usb|rj-?45))*"
    r"(?:[ _#.:/-]*(?:[0-9]++|[ab](?![a-z])|\([^()]*\)|left|right))*"
)
_POWER_DEVICE = re.compile(r"(?<![a-z])(?:e?pdu|ups|ats)[ab]?(?![a-z])")
_MANAGEMENT = re.compile(r"(?:mgmt|management|mgmteth|fxp|idrac|ilo|ipmi|bmc|cimc|oob)(?![a-z]).*")
_INTERFACE = re.compile(
    r"(?:e|en[ops]|et|eth\w*|fa|fast\w*|fo|forty\w*|g|ge|gi|gig\w*|hu|hundred\w*|lan|net|network|nic|q?sfp"
    r"|se|serial|swp|te|ten\w*|twe?|twenty\w*|vmnic|wan|xe|xge)[ -]?[0-9].*|eth|ethernet|lan|net|network|wan"
)
_AGGREGATE = re.compile(r"(?:po|port-?channel|be|bundle-ether|ae|bond|lag|eth-trunk) ?[0-9.]+")
_TYPE_AND_NUMBER = re.compile(r"([a-z])[a-z -]*([0-9][0-9/:.]*)")
_DEVICE_AND_PORT = re.compile(r"([\w.-]+)(?: ?: ?| |\[)([A-Za-z][\w/.:-]*)\]?")
_NOT_A_DATA_CABLE = re.compile(
    r"(?:[ad]c )?(?:power|console|rollover)(?: (?:cable|cord|lead))?"
    r"|(?:iec ?)?c1[359] ?(?:-|/|to) ?c(?:14|20)"
)
_SPEED = re.compile(r"[0-9.]+ ?[mgt](?:b|bit|bps|b/s|bit/s|b?e)?")

# Longer text is a description, on which the pattern for power ports would be slow.
_MAX_NAME = 30


def is_power_or_console(device: str, port: str) -> bool:
    """Whether the names say that this is a power inlet, an outlet or a console port."""
    if not port:
        return False
    port = port.lower()
    if len(port) <= _MAX_NAME and _POWER_OR_CONSOLE.fullmatch(port):
        return True
    return bool(_POWER_DEVICE.search(device.lower())) and not (is_interface(port) or is_management(port))


def is_power_or_console_cable(kind: str) -> bool:
    """Whether a cable's type, such as `Power cord` or `C13-C14`, says that it carries no traffic."""
    return _NOT_A_DATA_CABLE.fullmatch(kind.lower()) is not None


def device_and_port(end: str) -> tuple[str, str] | None:
    """The two parts of `r1:Gi0/1`, `r1 Gi0/1` or `r1[Gi0/1]`."""
    match = _DEVICE_AND_PORT.fullmatch(end)
    return (match[1], match[2]) if match else None


def is_aggregate(port: str) -> bool:
    """Whether it is a bundle of other ports, such as Port-channel1 or ae0."""
    return _AGGREGATE.fullmatch(port.lower()) is not None


def is_management(port: str) -> bool:
    """Whether it is an out-of-band management port, such as mgmt0."""
    return _MANAGEMENT.fullmatch(port.lower()) is not None


def is_interface(port: str) -> bool:
    """Whether it is named as the ports of routers, switches and servers are: Gi0/1, xe-0/0/0, eth0."""
    return _INTERFACE.fullmatch(port.lower()) is not None


def port_key(port: str) -> str:
    """The same text for `Gi0/1`, `Gig 0/1` and `GigabitEthernet0/1`. It is empty if this names no port.

    A subinterface such as `Gi0/1.20` gives its port, since it is on the same cable.
    """
    port = port.lower().strip('" ')
    if _SPEED.fullmatch(port):
        return ""
    match = _TYPE_AND_NUMBER.fullmatch(port)
    return match[1] + match[2].partition(".")[0] if match else port
