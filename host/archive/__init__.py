"""The rolling recording: a folder of pcap files, of which the oldest make way for the newest."""
