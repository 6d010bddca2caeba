"""What every package uses: errors, jobs, findings, the base of all settings, channel names and labels."""
