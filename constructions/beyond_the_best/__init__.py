"""Wang, Baharav, Han, Jiao and Tse, "Beyond the Best" (NeurIPS 2022): its pairs and its claims."""
