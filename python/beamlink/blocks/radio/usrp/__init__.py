"""USRPs through gr-uhd."""
