"""Movement in ultrasound video."""
