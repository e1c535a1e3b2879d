"""The headers that each role goes by in an outage table. Each list has the best first."""

from netrel.importers.headings import synonyms

STARTS = synonyms(
    "start, started, begin, began, outage start, outage started, outage begin, downtime start, down start, "
    "impact start, incident start, event start, problem start, actual start, down, went down, going down, "
    "down since, down from, since, starts, failed, failure, fail, from, opened, open, raised, occurred, "
    "detected, first occurrence, created, beginn, anfang, von, début, inicio, period start, interval start, "
    "triggered, fired, sys created"
)
ENDS = synonyms(
    "end, ended, stop, stopped, finish, finished, outage end, outage ended, downtime end, down end, "
    "impact end, incident end, event end, problem end, actual end, ends, up again, back up, came up, "
    "down until, down to, recovery, recovered, restored, restore, restoration, repaired, fixed, resolved, "
    "cleared, came back, outage finish, r clock, ende, fin, period end, interval end"
)
# These mean an end only beside a start.
PAIRED_ENDS = synonyms("up, up since, until, to, bis, closed, close, clear, repair")
# The headers that such a word gives, as "start" gives "Start time" and "Date of start".
TIME_FORMS = (
    *("{}datetime", "{}timestamp", "{}time", "{}at", "{}zeit", "{}ts", "{}dt"),
    *("time{}", "timeof{}", "{}ofoutage", "{}on", "{}", "datetime{}"),
)
DATE_FORMS = ("{}date", "date{}", "dateof{}", "{}datum", "{}day", "{}")
# Beside a start, and where no other end is found. "Resolution" by itself is not a time.
OTHER_ENDS = synonyms("resolution date, resolution time stamp, resolution date time")
LAST_CHANGES = synonyms(
    "last status change, last state change, status changed, updated, last updated, last update, sys updated, "
    "modified, last modified"
)
TIME = synonyms(
    "timestamp, date time, time, event time, clock, ts, when, zeitpunkt, zeit, uhrzeit, time generated, "
    "generate time, device reported time, receive time, received at, received, log time, logged at, "
    "realtime timestamp, state time, changed at, checked at"
)
DATE = synonyms("date, event date, outage date, day, datum")
DURATION = synonyms(
    "duration, outage duration, downtime, downtime duration, down duration, elapsed, time down, length, "
    "outage, time to repair, ttr, dauer, durée, duración, minutes, mins, seconds, hours, minutes down, "
    "seconds to resolve, total duration"
)
STATE = synonyms(
    "state, status, new state, new status, current state, to state, oper status, if oper status, "
    "link state, link status, event, event type, transition, action, zustand, is up, up, online, "
    "reachable, available, success"
)
STATE_TYPE = synonyms("state type")  # hard or soft
MESSAGE = synonyms("message")
# These are read as a message only if they turn out to hold link messages.
OTHER_MESSAGES = synonyms(
    "msg, message text, syslog message, log message, full message, raw, text, line, log, description, "
    "event description, content, details"
)
ELEMENT = synonyms(
    "element, element name, link, link name, link id, circuit, circuit name, circuit id, cid, line, "
    "line id, component, component name, leitung, span, cable, edge"
)
DEVICE = synonyms(
    "device hostname, hostname, host, host name, hosts host, hosts name, device, device name, node, "
    "node name, sys name, router, switch, gerät, knoten"
)
SENDER = synonyms(
    "devname, from host, log source, source host, source, sender, origin, computer, caption, source ip, "
    "host ip, ip address, ip"
)
INTERFACE = synonyms("interface, interface name, if name, port, port name, if descr")
OTHER_NAMES = synonyms(
    "monitor, monitor name, asset, configuration item, cmdb ci, ci, resource, object, entity, equipment, "
    "service, service name, system, site, target, instance, name, device id, risk, components, "
    "affected cis, affected ci, links, circuits, hosts, devices, nodes, caption, friendly name, check name, "
    "ci name, ne name, network element, managed object, monitor object name, affected entities, test name"
)
SITE = synonyms("site, site name, branch, store, office, location")
CARRIER = synonyms("carrier, provider, service provider, isp, uplink, wan, wan link, transport")
# Of events: what was watched on the host.
CHECK = synonyms(
    "service, service name, service description, check, sensor, trigger, alertname, monitor, sensor name, "
    "check name, trigger name, rule name, object, alarm name"
)
# Of outages: which problem the host had. A circuit's "Service" is not one.
PROBLEM = synonyms(
    "alertname, alarm name, trigger, trigger name, sensor, sensor name, check, service description"
)
# Zabbix's "Problem", in English and in its translations.
ZABBIX_PROBLEM = synonyms("problem, problème, problema, problém, probleem, проблема, 问题, 問題, 障害, 장애")
# These may say that an outage was planned, or was no outage.
CATEGORY = synonyms(
    "type, outage type, issue type, category, cause, root cause, reason, impact, kind, class, "
    "classification, resolution, labels, tags, grund"
)
PLANNED_FLAG = synonyms(
    "planned, is planned, scheduled, maintenance, in maintenance, in downtime, scheduled downtime, "
    "scheduled downtime depth"
)
DOWN_SHARE = synonyms("downtime, down, unavailability, percent down, percent downtime")
UP_SHARE = synonyms("uptime, availability, up, percent up, percent availability, verfügbarkeit")
COVERAGE = synonyms("coverage")
