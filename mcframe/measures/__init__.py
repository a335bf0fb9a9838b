"""What can be measured on replications: each measure's keys, results and standard errors."""
