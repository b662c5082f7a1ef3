"""Gateware cores. They know no board, CPU or simulator."""
