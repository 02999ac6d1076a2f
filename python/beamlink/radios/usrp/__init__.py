"""What a USRP can do, and how its pins choose a front end's beam. gr-uhd is in `blocks.radio.usrp`."""
