"""The report: which sections it has, and what each of them says."""
