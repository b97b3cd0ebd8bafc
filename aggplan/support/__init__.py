"""What every layer may use: arrays, files and progress."""
