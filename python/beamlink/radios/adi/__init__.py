"""Analog Devices' ADAR1000 boards and the Pluto, through libiio."""
