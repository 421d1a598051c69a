"""Each account as each day left it, so that a report on any day replays nothing."""
