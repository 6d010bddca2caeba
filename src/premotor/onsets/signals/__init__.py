"""Finding a recording's EMG or force, and putting it on the EEG's clock."""
