"""What the results come to: findings, exclusions, quality and what needs attention."""
