"""Opening a recording's signal, with the right names and units, and without the patient's identity."""
