"""The files that steps exchange: tables, arrays with named axes, and their format versions."""
