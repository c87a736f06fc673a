"""What every stage shares: the study, the results, and what their variables and labels mean."""
