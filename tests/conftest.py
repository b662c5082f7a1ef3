"""`--quick`, and the mark `namespace`: such a test runs as root in a network namespace of its own."""

import compileall
import gc
import os
import subprocess
import sys

import pytest

UNSHARE = ["unshare", "--map-root-user", "--net"]
INSIDE = "LITERADAR_TEST_NAMESPACE"
PACKAGES = ("compat", "cores", "firmware", "host", "sim", "soc", "targets")
QUICK = ("host", "firmware")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only what needs no simulator and no browser")


def pytest_ignore_collect(collection_path, config):
    tests = config.rootpath / "tests"
    if config.getoption("quick") and collection_path.parent == tests and collection_path.is_dir():
        return collection_path.name not in QUICK or None
    return None


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        slow = [
            item for item in items if "browser" in item.fixturenames or item.get_closest_marker("simulator")
        ]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


def pytest_configure(config):
    config.addinivalue_line("markers", "namespace: run in a network namespace of its own")
    config.addinivalue_line("markers", "simulator: a host's or firmware's test that needs a simulator")
    gc.set_threshold(100_000)  # Migen makes many objects, and frees few.
    if sys.dont_write_bytecode and not hasattr(config, "workerinput"):
        # Or each command that a test starts would compile the source anew.
        for package in PACKAGES:
            compileall.compile_dir(config.rootpath / package, quiet=2)


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    if not pyfuncitem.get_closest_marker("namespace"):
        return None
    namespace = os.readlink("/proc/self/ns/net")
    if os.environ.get(INSIDE, namespace) != namespace:
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        return None

    probe = subprocess.run([*UNSHARE, "true"], capture_output=True, text=True)
    if probe.returncode and not os.environ.get("CI"):
        pytest.skip(f"this user cannot make a network namespace: {probe.stderr.strip()}")
    done = subprocess.run(
        [*UNSHARE, sys.executable, "-m", "pytest", "-qq", "-p", "no:cacheprovider", pyfuncitem.nodeid],
        cwd=pyfuncitem.config.rootpath,
        env=os.environ | {INSIDE: namespace},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        pytest.fail(done.stdout + done.stderr, pytrace=False)
    return True
