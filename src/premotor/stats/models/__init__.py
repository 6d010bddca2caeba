"""Linear, logistic and mixed models, with their checks and contrasts."""
