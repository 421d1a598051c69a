"""Where sharing among the funds stood at each closing, for later months to go on from."""
