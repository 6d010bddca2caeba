"""What is amiss in the conditions and in the dropped trials, as far as the events tell."""
