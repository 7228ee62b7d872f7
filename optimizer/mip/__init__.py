"""The mixed-integer formulations, in SCIP. Equation numbers are those of the paper."""
