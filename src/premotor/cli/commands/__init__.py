"""What the `premotor` command does. Each module is imported only when its command runs."""
