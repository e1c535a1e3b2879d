"""The tables that known tools export, told by their headers. Add a tool here if the common names miss it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from netrel.importers.headings import squeezed
from netrel.importers.logs.state_words import Meaning, meanings


@dataclass(frozen=True)
class Export:
    """What is special about one tool's table. Headers are in lower case, without spaces or punctuation."""

    name: str
    signs: tuple[str, ...]  # each is a set of headers that only this tool has together
    roles: Mapping[str, str] = field(default_factory=dict)  # by role, its headers, best first
    states: Mapping[str, Meaning] = field(default_factory=dict)
    service_states: Mapping[str, Meaning] = field(default_factory=dict)  # where a row names a service
    row_limits: tuple[int, ...] = ()  # at which the tool stops an export unless it is told otherwise
    has_sensors: bool = False  # the check may be an element itself
    is_events: bool = False  # whatever other columns it has


_NAGIOS_HOST = meanings(up="0", down="1 2", unobserved="-1 99")
_NAGIOS_SERVICE = meanings(up="0", degraded="1", down="2", unobserved="3 -1 99")

EXPORTS = (
    Export("Zabbix export", ("recoverytime host problem",), row_limits=(1000,)),
    Export("LibreNMS export", ("devicehostname", "goingdown")),
    Export(
        "Grafana state history",
        ("newstate prevstate",),
        states={"": Meaning.OTHER} | meanings(unobserved="error", down="recovering"),
        row_limits=(100,),
    ),
    Export("Alertmanager alerts", ("startsat endsat",), states=meanings(ticket="unprocessed")),
    Export(
        "PRTG log",
        ("datetime parent status object", "datetime parent status name"),
        {"element": "parent", "check": "object name", "time": "datetime"},
        meanings(other="edited created moved deleted notificationinfo active subnodecreated", up="resuming"),
        row_limits=(500,),
        has_sensors=True,
    ),
    Export(
        "Icinga or Checkmk history",
        ("state statetype", "state hardstate", "state from until hostname", "state laststate hostname"),
        {"check": "servicedescription servicename service"},
        _NAGIOS_HOST,
        _NAGIOS_SERVICE,
    ),
    Export(
        "Icinga history",
        ("state hostname output", "state hostname servicedescription"),
        {"state type": "type eventtype"},
        _NAGIOS_HOST,
        _NAGIOS_SERVICE,
    ),
    Export(
        "Datadog events",
        ("datehappened alerttype",),
        {"time": "datehappened", "state": "alerttype", "check": "monitorid"},
        meanings(down="error", other="info userupdate recommendation snapshot"),
        row_limits=(1000,),
        is_events=True,
    ),
    Export(
        "OpenNMS outages",
        ("iflostservice",),
        {"element": "nodelabel", "start": "iflostservice", "end": "ifregainedservice"}
        | {"check": "monitoredserviceservicetype servicename"},
    ),
    Export(
        "Meraki availability history",
        ("ts detailsnewvalue",),
        {"state": "detailsnewvalue"},
        meanings(degraded="alerting", down="dormant"),
    ),
    Export("alarm list", ("alarmsource severity",), {"element": "alarmsource", "problem": "name alarmname"}),
    Export(
        "InfluxDB query",
        ("time value measurement",),
        # _start and _stop are the range of the query.
        {"time": "time", "state": "value", "check": "field", "unused": "stop"},
        is_events=True,
    ),
    Export("Zendesk tickets", ("createdat solvedat",), {"end": "solvedat"}),
    Export(
        "BMC Remedy incidents",
        ("lastresolveddate submitdate", "lastresolveddate reporteddate"),
        {"start": "reporteddate submitdate", "end": "lastresolveddate"},
    ),
    Export("Jira issues", ("issuekey created", "key fieldscreated"), row_limits=(1000,)),
    Export(
        "ServiceNow records",
        ("number cmdbci", "sysid cmdbci", "begin cmdbci", "number configurationitem"),
        states=meanings(ticket="1 2 3 6 7"),  # an incident's, from New to Closed
        row_limits=(10_000,),
    ),
    Export(
        "PagerDuty incidents",
        ("incidentnumber service", "incidentnumber servicename", "servicename createdon secondstoresolve"),
        {"check": "title description"},
        row_limits=(25, 100),
    ),
    Export(
        "UptimeRobot log",
        ("friendlyname type datetime",),
        {"element": "friendlyname", "state": "type", "time": "datetime"},
        meanings(down="1", up="2", started="98", unobserved="99"),
        is_events=True,
    ),
    Export(
        "Uptime Kuma heartbeats",
        ("status time msg ping", "status time msg monitorid", "status time msg important"),
        {"element": "monitorname name monitor monitorid", "time": "time"},
        meanings(down="0", up="1", unobserved="2", scheduled="3"),
        is_events=True,
    ),
    Export(
        "SolarWinds down time",
        ("datetimefrom datetimeuntil state",),
        # Critical is a threshold that is passed, on a node that still answers.
        states=meanings(up="1", down="2 4 12", degraded="3 14", unobserved="0 9 11"),
    ),
    Export(
        "SolarWinds events",
        ("eventtime eventtype message netobjectid", "eventtime eventtype message networknode"),
        {"unused": "eventtype"},  # a code that does not name the interface, which the message does
    ),
)
PLAIN_TABLE = Export("", ())


def export_of(names: Sequence[str]) -> Export:
    """The tool whose table has these headers, or PLAIN_TABLE."""
    keys = set(map(squeezed, names))
    known = (export for export in EXPORTS if any(keys.issuperset(sign.split()) for sign in export.signs))
    return next(known, PLAIN_TABLE)
