"""Stand-ins for radios, on loopback. Each works out its samples from the state that a driver really set."""
