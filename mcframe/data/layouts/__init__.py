"""Tables in any layout to long form, with one row for each unit and period."""
