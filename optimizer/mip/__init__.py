"""The paper's mixed-integer programs, in SCIP."""
