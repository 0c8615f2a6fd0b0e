"""Twenty sites write to a three-node MariaDB Galera cluster on loopback, and a node is killed.

    python -m benchmarks.galera

Each site is a process with the daemon's analysis and writer, fed numbered samples. The run fails
unless every node, the killed one too once it is back, holds each reading exactly once.
Needs Debian's mariadb-server, galera-4 and rsync.
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Sample, Samples
from orsat.config import load_site
from orsat.config.site import site_boilers
from orsat.storage.writing.writer import Writer
from tests.storage.making import make_site
from tests.support.databases import MariaDb, lasting_port
from tests.support.tools import wait_for

SITES = 20
READINGS_PER_SITE = 400
INTERVAL_S = 0.1
PROVIDER = Path("/usr/lib/galera/libgalera_smm.so")


class Node(MariaDb):
    def __init__(self, cluster):
        super().__init__()
        self.cluster = cluster
        self.group_port, self.catch_up_port, self.copy_port = (lasting_port() for _ in range(3))

    def command(self):
        peers = [f"127.0.0.1:{node.group_port}" for node in self.cluster if node.running]
        options = [
            f"gmcast.listen_addr=tcp://127.0.0.1:{self.group_port}",
            f"ist.recv_addr=127.0.0.1:{self.catch_up_port}",
            f"ist.recv_bind=127.0.0.1:{self.catch_up_port}",
            "gcache.size=32M",
        ]
        return [
            *super().command(),
            "--binlog-format=ROW",
            "--innodb-autoinc-lock-mode=2",
            "--wsrep-on=ON",
            f"--wsrep-provider={PROVIDER}",
            f"--wsrep-provider-options={';'.join(options)}",
            f"--wsrep-cluster-address=gcomm://{','.join(peers)}",  # with no peers it founds one
            f"--wsrep-node-address=127.0.0.1:{self.group_port}",
            f"--wsrep-node-name=node-{self.port}",
            f"--wsrep-sst-receive-address=127.0.0.1:{self.copy_port}",
        ]

    def start(self):
        super().start()
        wait_for(lambda: self.status("wsrep_local_state_comment") == "Synced", "the node", 120)

    def status(self, name):
        return self.sql(f"SHOW STATUS LIKE '{name}'")[0][1]


def run_site(site_file):
    """Gives the writer's health, and the longest time it stored nothing."""
    site = load_site(site_file)
    boilers, writer = site_boilers(site), Writer(site)
    writer.start()
    wait_for(lambda: writer.health()["connected"], "the cluster", timeout_s=120)
    stored, stored_at_s, longest_pause_s = 0, time.monotonic(), 0.0
    for number in range(READINGS_PER_SITE):
        now_s, values = time.monotonic(), {"o2_pct": 3.0, "co_ppm": number, "flue_temp_c": 180.0}
        sample = Sample("stack", "b1", "dry", time.time_ns() // 10**6, now_s, values)
        writer.put(derive(Samples.of([sample]), boilers))
        longest_pause_s = max(longest_pause_s, now_s - stored_at_s)
        if writer.health()["stored"] > stored:
            stored, stored_at_s = writer.health()["stored"], now_s
        time.sleep(INTERVAL_S)
    wait_for(lambda: not writer.health()["spooled"], "the spool to empty", timeout_s=120)
    writer.stop()
    return writer.health(), longest_pause_s


def write_site_files(folder, nodes, name):
    """The sites are spread over the nodes, and each knows the other two."""
    for number in range(SITES):
        first, *others = (nodes[(number + step) % len(nodes)].url(name) for step in range(3))
        make_site(folder / str(number), first, f"site-{number}", fallback_urls=others)
        yield folder / str(number) / "site.toml"


def audit(node, name):
    """Readings lost, readings doubled, and readings missing from or extra in hour summaries."""
    numbers = node.sql(f"SELECT site, co_ppm FROM {name}.readings")
    sent = {(f"site-{site}", n) for site in range(SITES) for n in range(READINGS_PER_SITE)}
    found = set(map(tuple, numbers))
    summarised = node.sql(f"SELECT SUM(readings) FROM {name}.summary_hour")[0][0] or 0
    return len(sent - found), len(numbers) - len(sent & found), abs(len(sent) - summarised)


def readings_in(node, name):
    created = node.sql(f"SHOW TABLES FROM {name} LIKE 'readings'")
    return node.sql(f"SELECT COUNT(*) FROM {name}.readings")[0][0] if created else 0


def main():
    if not PROVIDER.exists():
        sys.exit(f"{PROVIDER} is missing; install galera-4 and rsync")
    with ExitStack() as stack:
        nodes = []
        for _ in range(3):
            nodes.append(stack.enter_context(Node(nodes)))
        assert nodes[0].status("wsrep_cluster_size") == "3"
        name = nodes[0].new_database().rpartition("/")[2]
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        with ProcessPoolExecutor(SITES, multiprocessing.get_context("spawn")) as pool:
            runs = [pool.submit(run_site, file) for file in write_site_files(folder, nodes, name)]
            total = SITES * READINGS_PER_SITE
            wait_for(lambda: readings_in(nodes[1], name) > total / 3, "a third", timeout_s=300)
            nodes[0].kill()
            at_kill = readings_in(nodes[1], name)
            healths, pauses_s = zip(*(run.result() for run in runs), strict=True)
        nodes[0].start()
        audits = [audit(node, name) for node in nodes]
    print(f"{SITES} sites, {total} readings; node 1 killed with {at_kill} stored, then restarted")
    for number, (lost, doubled, unsummarised) in enumerate(audits, start=1):
        print(f"node {number}: {lost} lost, {doubled} doubled, summaries off by {unsummarised}")
    print(f"longest that a site stored nothing: {max(pauses_s):.1f} s")
    left = sum(health[key] for health in healths for key in ("spooled", "dropped", "rejected"))
    sys.exit(1 if left or any(map(any, audits)) or at_kill >= total else 0)


if __name__ == "__main__":
    main()
