"""`. scripts/activate; litex_sim --with-ethernet`, against Linux's own network stack."""

import socket
import subprocess

import numpy as np
import pytest

from tests.sim.process import PATIENCE_S, running
from tests.system.launch import ROOT
from tests.system.rig import DEVICE_IP, Rig
from tests.system.wire import Message, read_block

pytestmark = pytest.mark.namespace

VIDEO = np.random.default_rng(0).integers(0, 256, (16, 200), np.uint8)
GROUP = "239.192.2.40"


def litex_sim(folder, *arguments):
    Rig()  # Build first, so that no patience has to cover it.
    np.savez(folder / "scene.npz", video=VIDEO)
    script = '. "$0" && exec litex_sim --with-ethernet --scene scene.npz "$@"'
    return running("bash", "-c", script, ROOT / "scripts/activate", *arguments, cwd=folder)


def listening(address, port):
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.settimeout(PATIENCE_S)
    receiver.bind((address, port))
    return receiver


def video_from(receiver, count, sender=DEVICE_IP):
    messages = []
    while len(messages) < count:
        block, (address, _) = receiver.recvfrom(2000)
        assert address == sender
        if isinstance(message := read_block(block), Message):
            assert np.array_equal(message.cells, VIDEO[message.start_az // 4096])
            messages.append(message)
    assert [message.index - messages[0].index for message in messages] == list(range(count))
    return messages


def ping(address, *options):
    # Linux gives ARP three seconds, which are a few milliseconds to a simulator on a busy machine.
    patience = ["ip", "ntable", "change", "name", "arp_cache", "dev", "tap0", "mcast_probes", "30"]
    subprocess.run(patience, check=True)
    command = ["ping", "-c", "2", "-i", "0.2", "-w", "30", *options, address]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "wrong data" not in done.stdout, done.stdout


def devices():
    return [name for _, name in socket.if_nameindex() if name.startswith("tap")]


def test_ping_multicast_unicast_and_a_setting_while_video_runs(tmp_path):
    with litex_sim(tmp_path) as simulator:
        simulator.expect("set range_cells")
        ping(DEVICE_IP)
        ping(DEVICE_IP, "-s", "1472")

        with listening(GROUP, 8600) as receiver:
            membership = socket.inet_aton(GROUP) + socket.inet_aton("0.0.0.0")
            receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            assert {message.sac for message in video_from(receiver, 32)} == {0}

        simulator.command("set dest_ip 192.168.1.100")
        simulator.command("set sac 42")
        with listening("192.168.1.100", 8600) as receiver:
            assert {message.sac for message in video_from(receiver, 32)} == {42}
        assert simulator.interrupt() == 0
    assert devices() == []


def test_other_addresses_and_a_second_simulator(tmp_path):
    addresses = ["--local-ip", "10.1.2.3", "--remote-ip", "10.1.2.4", "--set", "dest_ip=10.1.2.255"]
    with listening("0.0.0.0", 8600) as receiver, litex_sim(tmp_path, *addresses, "--link", 100) as simulator:
        video_from(receiver, 16, sender="10.1.2.3")
        ping("10.1.2.3")
        with litex_sim(tmp_path) as second:
            second.expect("Error: cannot open tap0: another program is using it\n")
        assert simulator.interrupt() == 0


def test_without_the_privilege_only_ip_goes_through_sudo(tmp_path):
    """The simulator has lost its capabilities. Its `sudo` is a script that has this test run the command."""
    for name in ("request", "reply"):
        subprocess.run(["mkfifo", tmp_path / name], check=True)
    (tmp_path / "sudo").write_text('#!/bin/sh\n{ echo "$@"; cat; } >request\nexit "$(cat reply)"\n')
    (tmp_path / "sudo").chmod(0o755)
    Rig()
    command = [ROOT / "scripts/litex_sim", "--with-ethernet", "--scene", "rings"]
    script = 'PATH=$PWD:$PATH exec setpriv --bounding-set -net_admin "$@"'

    def serve(simulator, purpose):
        simulator.expect(f"Using sudo to {purpose} tap0")
        arguments, _, commands = (tmp_path / "request").read_text().partition("\n")
        assert arguments.endswith("/ip -batch -")
        (tmp_path / "reply").write_text(
            str(subprocess.run(arguments.split(), input=commands, text=True).returncode)
        )

    with running("bash", "-c", script, "-", *command, cwd=tmp_path) as simulator:
        serve(simulator, "create")
        serve(simulator, "set up")
        simulator.command("get sac")
        ping(DEVICE_IP)
        simulator.popen.terminate()
        assert simulator.popen.wait(PATIENCE_S) == 0
    assert devices() == []
