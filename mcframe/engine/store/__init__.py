"""The SQLite file in which a run keeps the statistics of every replication."""
