"""Bytes to tables: text, workbooks, and the files of Stata, SPSS, R and Parquet."""
