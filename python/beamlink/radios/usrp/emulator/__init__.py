"""A USRP that takes the place of UHD under the real gr-uhd."""
