"""What `literadar serve` needs to run unattended: its file, its log and systemd."""
